//! Runs a scene, and prints the first follower's gap every five seconds.
//!
//! `cargo run --example run_scene -- [SCENE]`

fn main() -> Result<(), headway::Error> {
    let scene = headway::Scene::load(std::env::args().nth(1).unwrap_or("mixed_fleet".into()))?;
    let mut simulation = headway::Simulation::new(&scene);
    let mut next_report = 0.0;
    while !simulation.is_finished() {
        if simulation.time() >= next_report {
            next_report += 5.0;
            if let Some(gap) = simulation.vehicles().get(1).and_then(|follower| follower.gap) {
                println!("{:5.1} s  {gap:6.2} m", simulation.time());
            }
        }
        simulation.tick()?;
    }
    println!("collisions: {}", simulation.summary().collisions);
    Ok(())
}

//! Measures the main thread's processor time for each frame, for `benches/frame.sh`.

use bevy::prelude::*;

/// Frames left out while pipelines compile.
const WARM_UP: usize = 30;

/// Milliseconds that the calling thread has spent on a processor.
fn thread_time() -> Option<f64> {
    // The figure is brought up to date when the thread gives way.
    std::thread::yield_now();
    let nanoseconds: f64 = std::fs::read_to_string("/proc/thread-self/schedstat")
        .ok()?
        .split(' ')
        .next()?
        .parse()
        .ok()?;
    Some(nanoseconds / 1e6)
}

pub fn attach(app: &mut App, frames: usize) {
    app.add_systems(
        First,
        move |mut readings: Local<Vec<f64>>, mut exit: MessageWriter<AppExit>| {
            let Some(now) = thread_time() else {
                exit.write(AppExit::error());
                return;
            };
            readings.push(now);
            if readings.len() == WARM_UP + frames.max(1) + 1 {
                let mut costs: Vec<f64> =
                    readings[WARM_UP..].windows(2).map(|pair| pair[1] - pair[0]).collect();
                costs.sort_by(f64::total_cmp);
                let (mean, share) =
                    (costs.iter().sum::<f64>() / costs.len() as f64, |share: usize| {
                        costs[(costs.len() - 1) * share / 100]
                    });
                println!(
                    "main thread, ms a frame: mean {mean:.2}, median {:.2}, 95th percentile {:.2}",
                    share(50),
                    share(95)
                );
                exit.write(AppExit::Success);
            }
        },
    );
}

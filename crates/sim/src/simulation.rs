//! One run, as the rest of Headway and its users hold it.

use super::decide::marshal::Marshal;
use super::decide::seat::Seat;
use super::event::Entry;
use super::integrate::virtual_platoon::VirtualPlatoon;
use super::observe::detectors::{Detectors, Reading};
use super::observe::summary::{self, Summary};
use super::observe::trips::{self, Trip};
use super::program::Program;
use super::snapshot::Snapshot;
use super::state::VehicleState;
use super::world::clock::Clock;
use super::world::journal::Journal;
use super::world::roster::Roster;
use super::world::showing::Showing;
use super::world::vehicle::{Body, Decider, Sampled};
use super::world::{Setup, roster};
use super::{plugin, plugins, populate, readout, script};
use bevy_ecs::prelude::*;
use headway_base::error::{Error, Result};
use headway_model::time::GLANCE;
use headway_scene::Scene;
use headway_scene::actor::Who;
use headway_scene::outsider::Outside;
use headway_scene::plan::{Plan, StepPath};
use headway_scene::stimulus::Face;

/// About a millisecond, in ticks of one vehicle.
const WORK: u64 = 5_000;

/// One run of a scene.
pub struct Simulation {
    scene: Scene,
    world: World,
    program: Program,
}

impl Simulation {
    /// A run at time 0.
    pub fn new(scene: &Scene) -> Self {
        let mut world = World::new();
        world.insert_resource(Setup(Plan::clone(scene)));
        let mut program = plugin::build(scene, &mut world, plugins::ALL);
        populate::start(&mut world, scene, &mut program.lender);
        Self { scene: scene.clone(), world, program }
    }

    /// Advances one tick; at the scene's end it does nothing. It fails if the equations cannot be
    /// integrated to the tolerance, and then so does every later call.
    pub fn tick(&mut self) -> Result<()> {
        self.advance(1)
    }

    /// The same for up to `ticks`, which is much quicker than one at a time. It returns early after
    /// a tick that has [`Self::ended_trips`] or [`Self::readings`].
    pub fn advance(&mut self, ticks: u64) -> Result<()> {
        let clock = self.world.resource::<Clock>();
        if clock.is_finished() || ticks == 0 {
            return Ok(());
        }
        let last = clock.tick.saturating_add(ticks);
        self.soundness()?;
        self.program.run(&mut self.world, last);
        self.soundness()
    }

    /// So many ticks are a short while's work, and nearly as quick as any more at a time.
    pub fn stride(&self) -> u64 {
        let vehicles = self.world.resource::<Roster>().0.len() as u64;
        (WORK / (vehicles + 5)).max(self.scene.tick_at(GLANCE).clamp(1, 100))
    }

    fn soundness(&self) -> Result<()> {
        self.world.resource::<Journal>().fault.clone().map_or(Ok(()), Err)
    }

    /// Simulated seconds since the start.
    pub fn time(&self) -> f64 {
        self.world.resource::<Clock>().time
    }

    /// Whether the scene's duration has passed, or an event has ended the run.
    pub fn is_finished(&self) -> bool {
        self.world.resource::<Clock>().is_finished()
    }

    /// Every vehicle on the road now, in the order of their numbers.
    pub fn vehicles(&self) -> Vec<VehicleState> {
        readout::vehicles(&self.world, 0..usize::MAX)
    }

    pub fn vehicle(&self, number: usize) -> Option<VehicleState> {
        readout::vehicles(&self.world, number..number.saturating_add(1)).pop()
    }

    pub fn whereabouts(&self) -> Vec<readout::Whereabouts> {
        readout::whereabouts(&self.world)
    }

    /// The actor that `who` stands for, if it is on the road.
    pub fn find(&self, who: Who) -> Option<VehicleState> {
        let actor = roster::find(&self.world, self.scene.names.resolve(who))?;
        self.vehicle(actor.components::<&Body>().number)
    }

    /// The trips that ended in the latest tick.
    pub fn ended_trips(&self) -> &[Trip] {
        trips::ended(&self.world)
    }

    /// The trips of the actors on the road, so far.
    pub fn open_trips(&self) -> Vec<Trip> {
        trips::open(&self.world)
    }

    /// Holds the pedal of the vehicle with this number at `accel`, or with `None` lets it go. It is
    /// no event of the scene, so simulating that again does not repeat it.
    pub fn press(&mut self, number: usize, accel: Option<f64>) -> Result<()> {
        fn press(
            In((number, accel)): In<(usize, Option<f64>)>,
            mut marshal: Marshal,
        ) -> Option<&'static str> {
            let objection = marshal.not_a_vehicle(number).or(marshal.out_of_reach(number));
            if objection.is_none() {
                marshal.press(number, accel.unwrap_or(0.0), accel.map_or(0.0, |_| f64::INFINITY));
            }
            objection
        }
        let objection = self.world.run_system_cached_with(press, (number, accel));
        let objection = objection.expect("the world is complete");
        objection.map_or(Ok(()), |why| {
            Err(Error::input(format!("vehicle {number} cannot be commanded: {why}")))
        })
    }

    /// Safety and comfort measures over every tick so far.
    pub fn summary(&self) -> Summary {
        summary::of(&self.world)
    }

    pub fn ticks_done(&self) -> u64 {
        self.world.resource::<Clock>().tick
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    pub fn seat(&self) -> Option<Seat> {
        Seat::of(&self.world)
    }

    /// What each of the scene's stimuli shows.
    pub fn faces(&self) -> &[Face] {
        &self.world.resource::<Showing>().faces
    }

    /// When each of the scene's events first fired, if it has.
    pub fn first_firings(&self) -> impl Iterator<Item = Option<f64>> {
        let lives = self.world.resource::<crate::script::Script>().lives.iter();
        lives.map(|life| life.fired.first().copied())
    }

    /// Hands over what has been logged since the last call.
    pub fn take_events(&mut self) -> Vec<Entry> {
        std::mem::take(&mut self.world.resource_mut::<Journal>().entries)
    }

    /// What the detectors completed in the latest tick.
    pub fn readings(&self) -> &[Reading] {
        &self.world.resource::<Detectors>().fresh
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot::of(&self.world, &self.program.kept)
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        snapshot.restore(&mut self.world);
        script::take_up(&mut self.world);
    }

    /// The way in which it is being advanced, which a hand-over can make slower than its scene's.
    pub fn path(&self) -> StepPath {
        self.world.resource::<Setup>().path
    }

    /// A second run that goes on from a `snapshot` of one under `scene` and on `path`. The own
    /// controllers are those of `scene`, and not the snapshot's copies.
    pub fn branch(scene: &Scene, path: StepPath, snapshot: &Snapshot) -> Self {
        let mut branch = Self::new(scene);
        branch.go_on_under(scene, Plan { path, ..Plan::clone(scene) });
        branch.restore(snapshot);
        for (body, mut sampled) in
            branch.world.query::<(&Body, &mut Sampled)>().iter_mut(&mut branch.world)
        {
            if let (Decider::Own(own), Some(Outside::Controller(controller))) =
                (&mut sampled.controller, scene.outsiders.get(&body.number))
            {
                own.controller = controller.duplicate();
            }
        }
        branch
    }

    /// Like [`Self::amend`], for a scene that gives the vehicles in `handed_over` another
    /// controller. The run so far is not the one that `scene` would have given, and it stays on the
    /// general path from now on.
    pub fn hand_over(&mut self, scene: &Scene, handed_over: &[usize]) {
        let plan = Plan { path: StepPath::General, ..Plan::clone(scene) };
        populate::refit(&mut self.world, &plan, handed_over);
        self.go_on_under(scene, plan);
    }

    /// Carries on under `scene`, which may differ from the present one only in what is still to
    /// come.
    pub fn amend(&mut self, scene: &Scene) {
        let path = scene.path.min(self.path());
        self.go_on_under(scene, Plan { path, ..Plan::clone(scene) });
    }

    fn go_on_under(&mut self, scene: &Scene, plan: Plan) {
        self.scene = scene.clone();
        self.program = plugin::build(&plan, &mut self.world, plugins::ALL);
        self.world.insert_resource(Setup(plan));
        script::take_up(&mut self.world);
    }

    /// The entities and resources, for reading.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// The run goes on as it would have, a little quicker, with no ghosts to show.
    pub fn remove_virtual_platoon(&mut self) {
        self.world.resource_mut::<VirtualPlatoon>().cars.clear();
    }
}

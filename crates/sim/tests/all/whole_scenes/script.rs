//! Draws events of every kind, on any actor of a scene and under any condition.

use headway_testkit::Dice;

const SHAPES: [&str; 3] = ["Linear", "Cubic", "Sine"];
const SPAWNED: [&str; 7] = ["Car", "Van", "Truck", "Hatchback", "Pedestrian", "Cone", "Crate"];

pub struct Script {
    pub dice: Dice,
    /// Each as a scene refers to it.
    pub actors: Vec<String>,
    /// Those that have no automation to fail.
    pub driven: Vec<String>,
    pub lanes: usize,
    pub may_change_lane: bool,
    pub duration: f64,
    /// The index of the next event.
    pub index: usize,
}

impl Script {
    fn below(&mut self, count: usize) -> usize {
        self.dice.between(0.0, count as f64) as usize
    }

    fn number(&mut self, low: f64, high: f64) -> f64 {
        (100.0 * self.dice.between(low, high)).round() / 100.0
    }

    fn maybe(&mut self, text: String) -> String {
        if self.below(2) == 0 { text } else { String::new() }
    }

    /// Two different actors. The ones that events bring on come last, and are favoured.
    fn pair(&mut self) -> [String; 2] {
        let count = self.actors.len();
        let first = self.below(count).max(self.below(count));
        let second = (first + 1 + self.below(count - 1)) % count;
        [first, second].map(|index| self.actors[index].clone())
    }

    fn bound(&mut self, low: f64, high: f64) -> String {
        format!("{}: {}", self.dice.pick(&["below", "above"]), self.number(low, high))
    }

    fn condition(&mut self, depth: usize) -> String {
        let [own, other] = self.pair();
        let to = self.maybe(format!("to: {other},"));
        let (earlier, delay) = (self.below(self.index), self.number(0.0, 5.0));
        match self.below(if depth < 2 { 18 } else { 13 }) {
            0 => format!("Gap(vehicle: {own}, {to} {})", self.bound(5.0, 100.0)),
            1 => format!("TimeGap(vehicle: {own}, {to} {})", self.bound(0.5, 5.0)),
            2 => format!("TimeToCollision(vehicle: {own}, {to} {})", self.bound(1.0, 20.0)),
            3 => format!("Speed(vehicle: {own}, {})", self.bound(0.0, 30.0)),
            4 => format!(
                "Position(vehicle: {own}, relative_to: {other}, {})",
                self.bound(-90.0, 90.0)
            ),
            5 => format!("Lateral(vehicle: {own}, {})", self.bound(-1.0, 4.0)),
            6 => format!("Lane(vehicle: {own}, is: {})", self.below(self.lanes)),
            7 => format!("Present(vehicle: {own})"),
            8 => format!("Collision({})", self.maybe(format!("vehicle: {own}"))),
            9 if self.index > 0 => format!("After(event: {earlier}, delay: {delay})"),
            10 | 11 if self.index > 0 => format!("Finished(event: {earlier}, delay: {delay})"),
            9..=12 => format!("Time({})", self.bound(0.0, self.duration)),
            13 | 14 => {
                let parts = [(); 2].map(|()| self.condition(depth + 1)).join(", ");
                format!("{}([{parts}])", self.dice.pick(&["All", "Any"]))
            }
            _ => {
                let word = self.dice.pick(&["Not", "Rises", "Falls"]);
                format!("{word}({})", self.condition(depth + 1))
            }
        }
    }

    /// A name for the actor that this event brings on.
    fn new_actor(&mut self) -> String {
        self.actors.push(format!("\"guest {}\"", self.index));
        format!("name: \"guest {}\"", self.index)
    }

    fn spawn(&mut self, other: &str) -> String {
        let preset = self.dice.pick(&SPAWNED);
        let driver = if SPAWNED[..4].contains(&preset) { "idm: ()," } else { "" };
        let extras = [
            driver.into(),
            format!("lane: {},", self.below(self.lanes)),
            format!("offset: {},", self.number(-1.5, 1.5)),
            format!("speed: {},", self.number(0.0, if driver.is_empty() { 2.0 } else { 22.0 })),
        ];
        let extras = extras.map(|field| self.maybe(field)).concat();
        let ahead = self.number(-60.0, 150.0);
        let name = self.new_actor();
        format!("Spawn(preset: {preset}, relative_to: {other}, ahead: {ahead}, {extras} {name})")
    }

    fn path(&mut self) -> String {
        let (mut time, mut along) = (0.0, 0.0);
        let mut point = || {
            let span = self.number(1.0, 4.0);
            time += span;
            along += span * self.number(0.0, 22.0);
            format!("({time}, {along}, {})", self.number(-2.0, 4.0))
        };
        let points = [point(), point(), point()].join(", ");
        format!("points: [{points}], smooth: {}", self.dice.pick(&[true, false]))
    }

    fn action(&mut self) -> String {
        let [own, other] = self.pair();
        let (speed, seconds) = (self.number(0.0, 24.0), self.number(1.0, 10.0));
        let (shape, lane) = (self.dice.pick(&SHAPES), self.below(self.lanes));
        let lasts = self.maybe(format!("duration: {seconds},"));
        let over = format!("over: {seconds}, shape: {shape}");
        let is_automated = !self.driven.contains(&own);
        let (name, fields) = match self.below(if self.may_change_lane { 29 } else { 23 }) {
            0..=3 => return self.spawn(&own),
            4 => ("Remove", String::new()),
            5 => ("ReachSpeed", format!("speed: {speed}, {over}")),
            6 => ("ReachSpeed", format!("speed: {speed}, rate: {seconds}, shape: {shape}")),
            7 => ("ReachSpeed", format!("speed: -2, relative_to: {other}, shape: Step")),
            8 => ("ReachLane", format!("to: {lane}, {over}")),
            9 => ("HoldOffset", format!("offset: {}, {over}", self.number(-1.5, 1.5))),
            10 => {
                let ahead = self.number(-50.0, 50.0);
                ("HoldDistance", format!("relative_to: {other}, ahead: {ahead}, over: 20"))
            }
            11 => ("FollowPath", self.path()),
            12 => ("Release", String::new()),
            13 => ("Lights", format!("{lasts} indicator: Hazard")),
            14 => ("Accelerate", format!("duration: 2, accel: {}", self.number(-3.0, 1.0))),
            15 => ("Cruise", format!("speed: {speed}")),
            16 => ("Obstacle", format!("{lasts} ahead: 120, {}", self.new_actor())),
            17 if is_automated => {
                ("TakeOver", format!("budget: 4, {}", self.maybe(format!("answer: {seconds}"))))
            }
            18 if is_automated => (self.dice.pick(&["Fail", "HandBack"]), String::new()),
            19 => ("Split", String::new()),
            20 => ("RadioOutage", format!("duration: {seconds}")),
            21 => ("Mark", "name: \"here\"".into()),
            23 | 24 => ("CutIn", format!("{lasts} approach: 3, {}", self.new_actor())),
            25 => ("CutOut", String::new()),
            26 => ("Leave", String::new()),
            27 => ("Join", format!("with: {other}")),
            28 => ("ChangeLane", format!("to: {lane}")),
            _ => ("Brake", format!("{lasts} decel: {}", self.number(0.5, 6.0))),
        };
        format!("{name}(vehicle: {own}, {fields})")
    }

    pub fn event(&mut self) -> String {
        let time = format!("time: {},", self.number(0.0, 0.8 * self.duration));
        let trigger = match self.below(4) {
            0 => format!("{} when: {},", self.maybe(time), self.condition(0)),
            1 => format!("{time} times: 3, every: {},", self.number(1.0, 15.0)),
            _ => time,
        };
        let action = if self.below(40) == 0 { "End".into() } else { self.action() };
        self.index += 1;
        format!("({trigger} action: {action})")
    }
}

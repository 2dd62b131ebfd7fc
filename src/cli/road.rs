//! `headway road`.

use super::console::{report, warn};
use headway_base::error::{Error, Result, Writing};
use headway_data::disk_files::Disk;
use headway_files::claim::{Permit, forms};
use headway_files::text;
use headway_output::figures::{Format, road_map};
use headway_output::rows::{inert, number};
use headway_road::Graph;
use headway_road::network::Network;
use headway_road::route::Run;
use headway_road::spec;
use headway_scene::files::Files;
use serde::Serialize;
use std::collections::HashSet;
use std::fmt::{self, Display, Formatter};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The longest step between two rows of the table of lanes, m.
const LONGEST_STEP: f64 = 1.0;

#[derive(clap::Args)]
pub struct Road {
    /// An OpenDRIVE file
    file: PathBuf,
    /// Write the middle of every driving lane to a .csv file, or a map to a .svg, .pdf or .png file
    #[arg(long, value_name = "FILE", allow_hyphen_values = true)]
    out: Option<PathBuf>,
    /// The ids of the roads to drive along [default: the longest route]
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true)]
    route: Vec<String>,
    /// Print the description as JSON
    #[arg(long)]
    json: bool,
    /// Replace --out if Headway wrote it
    #[arg(long)]
    force: bool,
}

#[derive(Serialize)]
struct Stretch {
    lane: i32,
    from: f64,
    to: f64,
}

#[derive(Serialize)]
struct Description<'a> {
    roads: usize,
    junctions: usize,
    road_length: f64,
    lane_length: f64,
    /// The ids of the roads at which the lanes start, and of those at which they end.
    origins: Vec<String>,
    destinations: Vec<String>,
    /// The rest is of the route.
    route: &'a [String],
    length: f64,
    is_loop: bool,
    left_hand: bool,
    steepest_descent: f64,
    steepest_climb: f64,
    lowest_speed_limit: Option<f64>,
    lanes: Vec<Stretch>,
    on_ramps: Vec<Stretch>,
    exits: Vec<Stretch>,
    warnings: &'a [String],
}

fn stretches<'a>(runs: impl IntoIterator<Item = &'a Run>) -> Vec<Stretch> {
    runs.into_iter()
        .map(|run| Stretch { lane: run.lane, from: run.alongside.start, to: run.alongside.end })
        .collect()
}

/// Each lane of the route under its first number, as far as it goes under any.
fn whole_lanes(graph: &Graph) -> Vec<Stretch> {
    let route = graph.route(0);
    let next = |run: &Run| {
        let link = graph
            .link_at_end(0, run)
            .filter(|link| link.to.way == 0 && link.offset().abs() < 1.0)?;
        route
            .runs
            .iter()
            .find(|next| next.lane == link.to.lane && next.span.start == link.to.position)
    };
    let is_first =
        |run: &&Run| !route.runs.iter().filter_map(next).any(|other| std::ptr::eq(other, *run));
    let whole = |first: &Run| {
        let runs = std::iter::successors(Some(first), |run| next(run)).take(route.runs.len());
        Stretch {
            lane: first.lane,
            from: first.alongside.start,
            to: runs.last().unwrap_or(first).alongside.end,
        }
    };
    route.runs.iter().filter(is_first).map(whole).collect()
}

impl<'a> Description<'a> {
    fn of(network: &Network, graph: &'a Graph) -> Self {
        let route = graph.route(0);
        let (steepest_descent, steepest_climb) = route.grade.steepest();
        Self {
            roads: network.roads.len(),
            junctions: network
                .roads
                .iter()
                .filter_map(|road| road.junction.as_ref())
                .collect::<HashSet<_>>()
                .len(),
            road_length: network.roads.iter().map(|road| road.length).sum(),
            lane_length: network
                .carriageways
                .iter()
                .map(|way| way.length * way.pieces.len() as f64)
                .sum(),
            origins: network.open_ends(false),
            destinations: network.open_ends(true),
            route: &route.roads,
            length: route.length(),
            is_loop: route.lap().is_some(),
            left_hand: route.side < 0.0,
            steepest_descent: steepest_descent.abs(),
            steepest_climb: steepest_climb.abs(),
            lowest_speed_limit: route
                .limits
                .iter()
                .map(|limit| limit.1)
                .filter(|limit| limit.is_finite())
                .reduce(f64::min),
            lanes: whole_lanes(graph),
            on_ramps: stretches(route.on_ramps()),
            exits: stretches(route.exits()),
            warnings: &route.remarks,
        }
    }
}

impl Display for Description<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "Roads: {}, {:.0} m in all, with {:.0} m of driving lanes.",
            self.roads, self.road_length, self.lane_length
        )?;
        for (ids, verb) in
            [(&self.origins, "come onto the map by"), (&self.destinations, "leave it by")]
        {
            if !ids.is_empty() {
                writeln!(
                    f,
                    "Flows can {verb} road {}.",
                    ids.join(", ").replace(char::is_control, " ")
                )?;
            }
        }
        let side = if self.left_hand { "left" } else { "right" };
        let ids = self.route.join(", ").replace(char::is_control, " ");
        writeln!(
            f,
            "\nThe route is {:.0} m long, drives on the {side}, and goes along road {ids}.",
            self.length
        )?;
        if self.is_loop {
            writeln!(f, "It is a loop.")?;
        }
        let [down, up] = [self.steepest_descent, self.steepest_climb].map(|slope| 100.0 * slope);
        writeln!(f, "Its steepest descent is {down:.1} %, and its steepest climb {up:.1} %.")?;
        if let Some(limit) = self.lowest_speed_limit {
            writeln!(f, "Its limits and curves allow as little as {limit:.1} m/s.")?;
        }
        writeln!(f)?;
        for Stretch { lane, from, to } in &self.lanes {
            writeln!(f, "  lane {lane:<3} from {from:>6.0} to {to:>6.0} m")?;
        }
        for (name, ramps) in [("on_ramp", &self.on_ramps), ("exit", &self.exits)] {
            for (index, Stretch { lane, from, to }) in ramps.iter().enumerate() {
                writeln!(f, "  {name} {index} is lane {lane}, from {from:.0} to {to:.0} m")?;
            }
        }
        Ok(())
    }
}

fn write_lanes(network: &Network, out: &Path) -> Result<()> {
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(["road", "lane", "s", "x", "y", "z"]).writing(out)?;
    for piece in &network.pieces {
        let mut samples = piece.samples.clone();
        samples.sort_by(|a, b| a.s.total_cmp(&b.s));
        // Outside a tight curve a lane is much longer than the road's reference line.
        let rows = samples.windows(2).flat_map(|pair| {
            let count =
                ((pair[1].middle - pair[0].middle).norm() / LONGEST_STEP).ceil().clamp(1.0, 100.0);
            let shares = (1..=count as u32).map(move |step| f64::from(step) / count);
            shares.map(|share| {
                (
                    pair[0].s + (pair[1].s - pair[0].s) * share,
                    pair[0].middle.lerp(&pair[1].middle, share),
                )
            })
        });
        for (s, point) in std::iter::once((samples[0].s, samples[0].middle)).chain(rows) {
            let numbers = [s, point.x, point.y, point.z]
                .map(|value| number((value * 1e4).round() / 1e4 + 0.0));
            let names = [inert(&network.road_of(piece.carriageway).id), piece.id.to_string()];
            table.write_record(names.into_iter().chain(numbers)).writing(out)?;
        }
    }
    text::write(out, table.into_inner().writing(out)?)
}

impl Road {
    pub fn execute(self) -> Result<()> {
        let is_table =
            |out: &Path| out.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("csv"));
        if let Some(out) = &self.out {
            if !is_table(out) && Format::of(out).is_err() {
                return Err(Error::input(
                    "end the name in .csv for the lanes, or in .svg, .pdf or .png for a map",
                )
                .in_file(out));
            }
            let form = if is_table(out) { forms::LANES } else { forms::FIGURE };
            Permit::new(self.force, [self.file.clone()]).check(out, &form)?;
        }
        let network = Arc::new(Disk.road(&self.file)?);
        let road = spec::Road { route: self.route.clone(), ..spec::Road::default() };
        let graph =
            Graph::through(&network, &road, 0.0).map_err(|error| error.in_file(&self.file))?;
        let route = graph.route(0);
        route.remarks.iter().for_each(warn);
        match &self.out {
            Some(out) if is_table(out) => write_lanes(&network, out)?,
            Some(out) => road_map::write(&network, route, out)?,
            None => {}
        }
        report(&Description::of(&network, &graph), self.json)
    }
}

//! Moves a vehicle through one slice under a held or a continuous command, with or without a dead
//! time.

use super::cubic::Cubic;
use super::dead_time::{DelayLine, Request};
use super::integrator::{self, Step, System, TooStiff};
use super::lag::Settling;
use super::limit_report::LimitReport;
use super::plant::{Powertrain, Travel};
use super::state::Motion;
use super::time::INSTANT;

/// A command's slope is taken over this time, s.
const PROBE: f64 = 1e-6;

/// A controller and the vehicle that it drives, as one set of equations.
pub trait Loop<const N: usize>: System<f64, N> {
    fn command(&self, time: f64, x: &[f64; N]) -> f64;
}

/// One vehicle's actuator over one slice.
pub struct Actuation<'a, C> {
    /// The vehicle with all the travel that it has.
    pub free: &'a Powertrain,
    /// What is left of that travel to the commands given in this slice.
    pub travel: Travel,
    pub line: Option<&'a mut DelayLine<C>>,
    /// The slice's start and length.
    pub time: f64,
    pub span: f64,
}

/// The outcome of a continuous slice, with the vehicle as it was at the start and at the end.
pub struct Integrated<const N: usize> {
    pub step: Step<f64, N>,
    pub ends: [Powertrain; 2],
}

impl Actuation<'_, f64> {
    /// Moves a vehicle exactly, under a constant command. `note` is given each of the actuator's
    /// reports, with the time that it holds for.
    #[inline(always)]
    pub fn hold(
        &mut self,
        command: f64,
        (motion, jerk): (&mut Motion, &mut f64),
        lag: &mut Settling,
        mut note: impl FnMut(LimitReport, f64),
    ) {
        let given = Request { command, travel: self.travel };
        let Some(line) = &mut self.line else {
            return note(self.free.hold(&{ given }, (motion, jerk), self.span, lag), self.span);
        };
        line.forget_before(self.time);
        line.send(self.time, given);
        let mut done = 0.0;
        loop {
            let (request, [_, next]) = line.due(self.time, done);
            if next >= self.span - INSTANT {
                let left = self.span - done;
                return note(self.free.hold(request, (motion, jerk), left, lag), left);
            }
            note(self.free.hold(request, (motion, jerk), next - done, lag), next - done);
            done = next;
        }
    }
}

impl Actuation<'_, Cubic> {
    /// Integrates the loop that `close` makes around the vehicle. On failure nothing has changed.
    pub fn integrate<const N: usize, S: Loop<N>>(
        &mut self,
        close: impl Fn(Powertrain) -> S,
        start: &[f64; N],
    ) -> Result<Integrated<N>, TooStiff> {
        let Some(line) = self.line.take() else {
            let powertrain = self.free.narrowed_to(self.travel);
            let step = integrator::advance(&close(powertrain), 0.0, self.span, start)?;
            return Ok(Integrated { step, ends: [powertrain; 2] });
        };
        line.forget_before(self.time);
        let outcome = self.integrate_late(line, close, start);
        if outcome.is_err() {
            line.recall(self.time);
        }
        self.line = Some(line);
        outcome
    }

    /// The method of steps. Over a stretch no longer than the dead time, all that will act is known
    /// already.
    fn integrate_late<const N: usize, S: Loop<N>>(
        &self,
        line: &mut DelayLine<Cubic>,
        close: impl Fn(Powertrain) -> S,
        start: &[f64; N],
    ) -> Result<Integrated<N>, TooStiff> {
        let tangent = |system: &S, time: f64, x: &[f64; N], rates: &[f64; N]| {
            let command = system.command(time, x);
            let later =
                system.command(time + PROBE, &std::array::from_fn(|i| x[i] + PROBE * rates[i]));
            (command, (later - command) / PROBE)
        };
        let first = line.acting(self.free, self.time, 0.0).0;
        let rates = close(first).rates(0.0, start);
        let mut whole =
            Integrated { step: Step { x: *start, first: rates, last: rates }, ends: [first; 2] };
        let stretches = (self.span / line.delay() - 1e-6).ceil().max(1.0);
        for stretch in 0..stretches as u32 {
            let [from, to] =
                [stretch, stretch + 1].map(|index| self.span * f64::from(index) / stretches);
            let early = tangent(&close(whole.ends[1]), from, &whole.step.x, &whole.step.last);
            let mut done = from;
            while done < to {
                let (powertrain, next) = line.acting(self.free, self.time, done);
                let until = if next < to - INSTANT { next } else { to };
                let step =
                    integrator::advance(&close(powertrain), done, until - done, &whole.step.x)?;
                whole.step = Step { first: rates, ..step };
                whole.ends[1] = powertrain;
                done = until;
            }
            let late = tangent(&close(whole.ends[1]), to, &whole.step.x, &whole.step.last);
            let command = Cubic::hermite(early, late, to - from);
            line.send(self.time + from, Request { command, travel: self.travel });
        }
        Ok(whole)
    }
}

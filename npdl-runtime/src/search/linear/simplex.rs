//! The dual simplex method on a dense table, with long steps over bounded variables.
//!
//! It works in floating point and may be wrong. Its callers take from it only multipliers, whose
//! bound they work out themselves.

use crate::search::structure::meter::Meter;

const TOLERANCE: f64 = 1e-7;

/// A variable is a column of the problem, or the surplus of one of its rows.
#[derive(Clone, Copy)]
enum Name {
    Column(usize),
    Surplus(usize),
}

/// A basic variable, and how it changes with each variable that is not basic.
struct Line {
    name: Name,
    value: f64,
    rates: Vec<f64>,
    /// One more than the squared length of `rates`.
    norm: f64,
}

pub enum Ending {
    Optimal,
    /// With multipliers of the rows that should prove it.
    Infeasible(Vec<(usize, f64)>),
    Paused,
}

pub struct Simplex {
    /// The least and the greatest value of each column.
    pub ranges: Vec<[f64; 2]>,
    lines: Vec<Line>,
    /// The variables that are not basic, their values and their marginal costs.
    names: Vec<Name>,
    values: Vec<f64>,
    margins: Vec<f64>,
    pub pivots: usize,
}

impl Simplex {
    /// Minimizes over no rows. Costs are at most about 1.
    pub fn new(costs: Vec<f64>) -> Self {
        let count = costs.len();
        let names = (0..count).map(Name::Column).collect();
        Self {
            ranges: vec![[0.0, 1.0]; count],
            lines: Vec::new(),
            names,
            values: vec![0.0; count],
            margins: costs,
            pivots: 0,
        }
    }

    pub fn entries(&self) -> usize {
        self.lines.len() * self.names.len()
    }

    fn range(&self, name: Name) -> [f64; 2] {
        match name {
            Name::Column(column) => self.ranges[column],
            Name::Surplus(_) => [0.0, f64::INFINITY],
        }
    }

    pub fn solution(&self) -> Vec<f64> {
        let mut solution = vec![0.0; self.ranges.len()];
        let basic = self.lines.iter().map(|line| (&line.name, &line.value));
        for (name, &value) in basic.chain(self.names.iter().zip(&self.values)) {
            if let Name::Column(column) = *name {
                solution[column] = value;
            }
        }
        solution
    }

    /// The dual value of each tight row.
    pub fn multipliers(&self) -> Vec<(usize, f64)> {
        self.of_rows(self.margins.iter().copied())
    }

    fn of_rows(&self, numbers: impl Iterator<Item = f64>) -> Vec<(usize, f64)> {
        let of_row = |(name, number): (&Name, f64)| match *name {
            Name::Surplus(row) if number > 0.0 => Some((row, number)),
            _ => None,
        };
        self.names.iter().zip(numbers).filter_map(of_row).collect()
    }

    /// Adds a row, given a coefficient for each column and its surplus now.
    pub fn add_row(&mut self, row: usize, coefficients: &[f64], surplus: f64, meter: &mut Meter) {
        let coefficient =
            |name: Name| if let Name::Column(column) = name { coefficients[column] } else { 0.0 };
        let mut rates: Vec<f64> = self.names.iter().map(|&name| coefficient(name)).collect();
        for line in self.lines.iter().filter(|line| coefficient(line.name) != 0.0) {
            add_multiple(&mut rates, coefficient(line.name), &line.rates);
            meter.spend(rates.len() / 24);
        }
        meter.spend(10 + rates.len() / 4);
        self.lines.push(Line {
            name: Name::Surplus(row),
            value: surplus,
            norm: norm(&rates),
            rates,
        });
    }

    /// Forgets the rows that are far from tight.
    pub fn drop_loose_rows(&mut self) {
        self.lines.retain(|line| matches!(line.name, Name::Column(_)) || line.value < 0.1);
    }

    fn shift(&mut self, place: usize, change: f64) {
        self.values[place] += change;
        self.lines.iter_mut().for_each(|line| line.value += change * line.rates[place]);
    }

    pub fn solve(&mut self, meter: &mut Meter) -> Ending {
        for place in 0..self.names.len() {
            let ([low, high], value, margin) =
                (self.range(self.names[place]), self.values[place], self.margins[place]);
            let wanted = if high.is_finite() && (margin < -1e-12 || (margin < 1e-12 && value > 0.5))
            {
                high
            } else {
                low
            };
            if wanted != value {
                self.shift(place, wanted - value);
                meter.spend(self.lines.len() / 4);
            }
        }
        meter.spend(self.names.len() / 4);
        loop {
            let error = |line: &Line| {
                let [low, high] = self.range(line.name);
                line.value.max(low).min(high) - line.value
            };
            let errors = self
                .lines
                .iter()
                .map(error)
                .enumerate()
                .filter(|(_, error)| error.abs() > TOLERANCE);
            let steepness =
                |&(number, error): &(usize, f64)| error * error / self.lines[number].norm;
            let Some((leaving, error)) =
                errors.max_by(|a, b| steepness(a).total_cmp(&steepness(b)))
            else {
                return Ending::Optimal;
            };
            let target = self.lines[leaving].value + error;
            let Some(entering) = self.long_step(leaving, error, meter) else {
                let rates = self.lines[leaving].rates.iter();
                let mut multipliers = self.of_rows(rates.map(|rate| -rate * error.signum()));
                if let Name::Surplus(row) = self.lines[leaving].name {
                    multipliers.push((row, 1.0));
                }
                return Ending::Infeasible(multipliers);
            };
            self.pivot(leaving, entering, target.round(), meter);
            if meter.is_spent() {
                return Ending::Paused;
            }
        }
    }

    /// Moves the cheapest variables across their ranges while that does not mend the line, and
    /// returns the one that does.
    fn long_step(&mut self, leaving: usize, error: f64, meter: &mut Meter) -> Option<usize> {
        let mut moves = Vec::new();
        for (place, &rate) in
            self.lines[leaving].rates.iter().enumerate().filter(|(_, rate)| rate.abs() > TOLERANCE)
        {
            let reach =
                self.range(self.names[place])[usize::from(rate * error > 0.0)] - self.values[place];
            if reach != 0.0 {
                // Of nearly equal ratios the larger rate wins, which keeps the table accurate.
                moves.push((
                    (self.margins[place].abs() + 1e-11) / rate.abs(),
                    place,
                    reach,
                    (reach * rate).abs(),
                ));
            }
        }
        meter.spend(10 + self.names.len() / 8 + self.lines.len() / 2);
        let (mut left, mut crossed) = (error.abs(), Vec::new());
        loop {
            meter.spend(moves.len() / 4);
            let cheapest = (0..moves.len()).min_by(|&a, &b| moves[a].0.total_cmp(&moves[b].0))?;
            let (_, place, reach, effect) = moves.swap_remove(cheapest);
            left -= effect;
            // Each crossing costs a scan, and stopping early is just a shorter step.
            if left < TOLERANCE || crossed.len() > 32 {
                crossed.into_iter().for_each(|(place, reach)| self.shift(place, reach));
                return Some(place);
            }
            crossed.push((place, reach));
        }
    }

    fn pivot(&mut self, leaving: usize, entering: usize, target: f64, meter: &mut Meter) {
        let rate = self.lines[leaving].rates[entering];
        self.shift(entering, (target - self.lines[leaving].value) / rate);
        let mut pivot = self.lines.swap_remove(leaving);
        pivot.rates.iter_mut().for_each(|own| *own /= -rate);
        pivot.rates[entering] = 1.0 / rate;
        pivot.norm = norm(&pivot.rates);
        std::mem::swap(&mut pivot.name, &mut self.names[entering]);
        pivot.value = std::mem::replace(&mut self.values[entering], target);
        for line in &mut self.lines {
            let factor = std::mem::take(&mut line.rates[entering]);
            if factor.abs() > 1e-13 {
                add_multiple(&mut line.rates, factor, &pivot.rates);
                line.norm = norm(&line.rates);
                meter.spend(1 + pivot.rates.len() / 16);
            }
        }
        let margin = std::mem::take(&mut self.margins[entering]);
        add_multiple(&mut self.margins, margin, &pivot.rates);
        meter.spend(pivot.rates.len() / 8);
        self.lines.push(pivot);
        self.pivots += 1;
    }
}

fn add_multiple(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(own, other)| *own += factor * other);
}

fn norm(rates: &[f64]) -> f64 {
    // Separate sums let the compiler use vector instructions.
    let (mut sums, chunks) = ([0.0; 8], rates.chunks_exact(8));
    let rest: f64 = chunks.remainder().iter().map(|rate| rate * rate).sum();
    chunks.for_each(|chunk| sums.iter_mut().zip(chunk).for_each(|(sum, rate)| *sum += rate * rate));
    1.0 + rest + sums.iter().sum::<f64>()
}

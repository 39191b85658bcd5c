//! Keeps writes within GitHub's secondary limits, which it may answer with a long ban.

use std::time::{Duration, Instant};

use crate::config::Network;

const MINUTE: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(3600);
/// The server counts a request later than we do.
const MARGIN: Duration = Duration::from_secs(2);

/// When each write was sent. Nothing waits until a limit is reached.
#[derive(Default)]
pub struct Pace(Vec<Instant>);

impl Pace {
    /// Books a write, and says how long it has to wait.
    pub fn book(&mut self, network: &Network, now: Instant) -> Duration {
        let free_at = |(limit, window): (u16, Duration)| {
            Some(*self.0.iter().nth_back(usize::from(limit).checked_sub(1)?)? + window + MARGIN)
        };
        let limits = [(network.writes_per_minute, MINUTE), (network.writes_per_hour, HOUR)];
        let start = limits.into_iter().filter_map(free_at).fold(now, Instant::max);
        self.0.push(start);
        start - now
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_minute_and_no_hour_holds_more_than_its_limit() {
        let (mut pace, start, network) = (Pace::default(), Instant::now(), Network::default());
        let mut now = start;
        let times: Vec<Duration> = std::iter::repeat_with(|| {
            now += pace.book(&network, now);
            now - start
        })
        .take(1200)
        .collect();
        assert!(times[79].is_zero() && times[499] < 7 * MINUTE, "only a limit makes a write wait");
        assert!(
            times.windows(81).all(|it| it[80] - it[0] > MINUTE) && times.windows(501).all(|it| it[500] - it[0] > HOUR)
        );
        assert!(pace.book(&Network { writes_per_minute: 0, writes_per_hour: 0, ..network }, now).is_zero());
    }
}

//! What the host can tell of the queue's progress from when it hears of it.
//!
//! A desktop hears at its next poll. A browser calls back by itself, but may be late: Firefox looks
//! for finished work only every 100 ms. So each submission's time is known as a least and a most.

use std::collections::BTreeMap;
use std::time::Duration;

use web_time::Instant;

/// `T` is what identifies a submission to the queue.
pub struct Timeline<T> {
    /// By ticket.
    in_flight: BTreeMap<u32, Entry<T>>,
    pub hearing: Hearing,
    /// The earliest and the latest that the last submission can have ended.
    ended: [Instant; 2],
}

struct Entry<T> {
    index: T,
    submitted: Instant,
    /// The submissions that were then in flight, itself included.
    queued: u32,
}

#[derive(Clone, Copy)]
pub enum Hearing {
    /// All that is in flight was last seen to be so at this time.
    Polled(Instant),
    /// The host hears of an end within this time, without asking.
    Within(Duration),
}

impl<T: Clone> Timeline<T> {
    pub fn new(now: Instant) -> Self {
        let hearing = Hearing::Within(Duration::ZERO);
        Self { in_flight: BTreeMap::new(), hearing, ended: [now; 2] }
    }

    pub fn begin(&mut self, ticket: u32, index: T, submitted: Instant) {
        let queued = self.in_flight.len() as u32 + 1;
        self.in_flight.insert(ticket, Entry { index, submitted, queued });
    }

    /// Notes a submission's end, and returns the least and the most that it can have run for.
    pub fn end(&mut self, ticket: u32, now: Instant) -> [Duration; 2] {
        let Some(Entry { submitted, queued, .. }) = self.in_flight.remove(&ticket) else {
            return [Duration::ZERO; 2];
        };
        let earliest = match self.hearing {
            Hearing::Polled(polled) => polled,
            Hearing::Within(lag) => now.checked_sub(lag).unwrap_or(submitted),
        };
        let began = std::mem::replace(&mut self.ended, [earliest, now]).map(|t| t.max(submitted));
        let mut least = earliest.saturating_duration_since(began[1]);
        // Late answers come in bunches, and say nothing of any one submission. But a queue that is
        // given too much grows long, and each submission in it has its share of the wait.
        if !self.lag().is_zero() {
            least = least.max(earliest.saturating_duration_since(submitted) / queued);
        }
        [least, now.saturating_duration_since(began[0]).max(least)]
    }

    /// How late the host may hear of an end, beyond the time between its own polls.
    pub fn lag(&self) -> Duration {
        match self.hearing {
            Hearing::Polled(_) => Duration::ZERO,
            Hearing::Within(lag) => lag,
        }
    }

    pub fn len(&self) -> usize {
        self.in_flight.len()
    }

    pub fn oldest(&self) -> Option<(u32, T)> {
        self.in_flight.first_key_value().map(|(ticket, entry)| (*ticket, entry.index.clone()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least times of frames that each take `cost` ms and are submitted every 16 ms, up to nine
    /// at a time, where answers come every 100 ms.
    fn least_times(cost: u64) -> Vec<u128> {
        let start = Instant::now();
        let at = |ms| start + Duration::from_millis(ms);
        let mut timeline = Timeline::new(start);
        timeline.hearing = Hearing::Within(Duration::from_millis(100));
        let (mut ends, mut free, mut found) = (BTreeMap::new(), 0, Vec::new());
        for now in 0..2000 {
            if now % 16 == 0 && timeline.len() < 9 {
                timeline.begin(now as u32, (), at(now));
                free = free.max(now) + cost;
                ends.insert(now as u32, free);
            }
            for (ticket, _) in ends.extract_if(.., |_, end| now % 100 == 0 && *end <= now) {
                found.push(timeline.end(ticket, at(now))[0].as_millis());
            }
        }
        found
    }

    #[test]
    fn late_answers_are_not_taken_for_slow_work_but_slow_work_still_shows() {
        assert!(least_times(5).iter().all(|&least| least <= 5));
        let slow = least_times(80);
        assert!(slow[slow.len() / 2..].iter().all(|least| (50..=80).contains(least)), "{slow:?}");
    }
}

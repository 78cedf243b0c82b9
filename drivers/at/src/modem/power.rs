//! Starting, and going off.

use std::time::Duration;

use gmmbench_api::{BenchError, Outcome};

use super::sim::PinEntry;
use super::status::CHECK_SUPPLY;
use super::{Modem, RETRY_PAUSE};
use crate::command::Command;
use crate::parse;
use crate::port::Signs;
use crate::reply::Ending;

/// How long one `AT` is given. Auto-baud can swallow the first, so silence takes two.
const PROBE: Duration = Duration::from_millis(600);
const PROBES_FOR_SILENCE: usize = 2;

/// The least real time between polls, so that a fast clock neither floods a device nor outruns its port.
const SHORTEST_POLL: Duration = Duration::from_millis(10);

/// A device can answer early in its boot, then lose a command or start its interpreter afresh.
const SET_UP_ATTEMPTS: usize = 3;

/// The time after a device's last words in which it shuts down, or shows that it has come back on.
const AFTER_LAST_WORDS: Duration = Duration::from_secs(2);

impl Modem {
    /// Waits until a handset that was just started takes commands, and sets it up. It ends with the SIM ready, in the
    /// mode and technology last set. It does no harm to a handset that is running.
    pub async fn start(&self) -> Result<(), BenchError> {
        self.state().session = None;
        let mut pin_entry = PinEntry::Allowed;
        let mut failure = self.fault("it keeps restarting during its set-up", CHECK_SUPPLY);
        for _ in 0..SET_UP_ATTEMPTS {
            self.wait_for_answer().await?;
            let before = self.port.signs();
            let set_up = self.set_up(&mut pin_entry).await;
            let after = self.port.signs();
            match set_up {
                _ if after.boot_banners > before.boot_banners => {}
                Err(error) if after.unanswered > before.unanswered || after.port_losses > before.port_losses => {
                    failure = error
                }
                _ => return set_up,
            }
            self.state().session = None;
            self.tracer.note("The handset restarted or lost a command during its set-up.");
        }
        Err(failure)
    }

    /// Whether the handset answers, found within about a second once the port is free. A port that has gone counts as
    /// off, and one that is there but cannot be opened is an error.
    pub async fn is_on(&self) -> Result<bool, BenchError> {
        // In real time, since a live device that is called dead gets its key pressed.
        self.answers_within(PROBE * self.clock.speed()).await
    }

    /// Like [`is_on`](Self::is_on), for a handset that has had its time to go off. It takes bench time.
    pub async fn is_still_on(&self) -> Result<bool, BenchError> {
        self.answers_within(self.poll_time()).await
    }

    fn poll_time(&self) -> Duration {
        PROBE.max(SHORTEST_POLL * self.clock.speed())
    }

    async fn answers_within(&self, limit: Duration) -> Result<bool, BenchError> {
        for _ in 0..PROBES_FOR_SILENCE {
            match self.port.probe(limit).await {
                Ok(true) => return Ok(true),
                Ok(false) => {}
                Err(error) if self.connector.is_present() => return Err(error),
                Err(_) => break,
            }
        }
        Ok(false)
    }

    /// Waits until a handset whose key was pressed is off. Silence alone does not end the wait, since a device may be
    /// silent while it still detaches: that takes its last words, the loss of its port, the end of its current, or the
    /// profile's whole limit.
    pub async fn wait_until_off(&self) -> Result<(), BenchError> {
        let mut before = self.port.signs();
        if let Some(session) = self.state().session.take() {
            // The port may have gone while the key was still down.
            before.port_losses = session.signs.port_losses;
        }
        self.wait_until_off_since(&before).await
    }

    /// Tells a wait for the handset to go off, if there is one now, that it draws no current. That counts as its last words.
    pub fn draws_no_current(&self) {
        self.no_current.notify_waiters();
    }

    /// Tells the driver that the handset has lost power. Any pending command is dropped.
    pub fn power_cut(&self) {
        self.state().session = None;
        self.port.power_cut();
    }

    pub(super) async fn switch_off(&self, command: &Command) -> Result<Outcome, BenchError> {
        let before = self.port.signs();
        let reply = self.send(command, self.limits().detach).await?;
        match &reply.ending {
            Ending::Failure(result) => return Ok(Outcome::Refused(parse::explained(result))),
            Ending::Timeout if self.port.signs().power_down.is_none() => {
                return Err(self.unanswered(command, &reply));
            }
            _ => self.state().session = None,
        }
        self.wait_until_off_since(&before).await.map(|()| Outcome::Done)
    }

    async fn wait_until_off_since(&self, before: &Signs) -> Result<(), BenchError> {
        let last_words =
            self.port.wait_for(|signs| signs.power_down.is_some() || signs.port_losses > before.port_losses);
        let sign = async {
            tokio::select! {
                biased;
                () = last_words => {}
                () = self.no_current.notified() => {}
            }
        };
        if self.clock.timeout(self.limits().switch_off, sign).await.is_some() {
            self.clock.sleep(AFTER_LAST_WORDS).await;
        }
        // The handset has had its time, so whatever still holds the port will get no answer.
        self.port.power_cut();
        let deadline = self.deadline(AFTER_LAST_WORDS);
        loop {
            let is_on = self.is_still_on().await?;
            if self.port.signs().boot_banners > before.boot_banners {
                let remedy = "Check that nothing holds its power key, such as a relay of the wrong polarity or DTR.";
                return Err(self.fault("it came back on after it was switched off", remedy));
            } else if !is_on {
                return Ok(());
            } else if self.clock.now() >= deadline {
                let remedy = "Check the switch-off command, the key pulse and the switch_off limit in its profile.";
                return Err(self.fault("it still answers after it was switched off", remedy));
            }
            self.clock.sleep(RETRY_PAUSE).await;
        }
    }

    /// Polls, since many devices send no banner, and those with auto-baud learn the speed from `AT`.
    async fn wait_for_answer(&self) -> Result<(), BenchError> {
        let limit = self.limits().boot;
        let (deadline, poll) = (self.deadline(limit), self.poll_time());
        loop {
            let next_poll = self.clock.now() + poll;
            let answered = self.port.probe(poll).await;
            if answered == Ok(true) {
                return Ok(());
            } else if self.clock.now() >= deadline {
                answered?;
                let remedy = "Check its supply and power key, that this is its AT port, the baud rate, and that DTR \
                              does not put it to sleep.";
                let limit = humantime::format_duration(limit);
                return Err(self.fault(format!("no answer to AT within {limit} of its start"), remedy));
            }
            self.clock.sleep_until(next_poll).await;
        }
    }

    async fn set_up(&self, pin_entry: &mut PinEntry) -> Result<(), BenchError> {
        // The driver can do without each of these, so a refusal is no fault.
        for command in ["ATE0", "ATV1", "AT+CMEE=1"] {
            self.query(&Command::fixed(command)).await?;
        }
        // Before the PIN, which must never reach another device's SIM.
        self.identify_device().await?;
        for command in &self.profile().commands.setup {
            if let Some(result) = self.query(command).await?.refusal() {
                self.tracer.note(format!("The handset refused {command}: {}.", parse::explained(result)));
            }
        }
        self.unlock_sim(pin_entry).await?;
        self.restore_settings().await?;
        self.open_session().await
    }
}

//! Tries each part of a bench on its own, with no cell on, and goes on after a failure.

use std::sync::Arc;

use gmmbench_api::{Action, BenchError, Handset, HandsetIdentity, Levels, Outcome, Performer, SystemSimulator, Tracer};

use super::BenchSpec;
use super::file::HandsetSpec;
use super::handset::WiredHandset;
use super::open::{BenchHandset, require_real_time};
use super::parts::Parts;
use super::ss::OpenSs;

/// What one part turned out to be, or what is wrong with it.
pub struct Finding {
    pub part: String,
    pub state: Result<String, BenchError>,
}

/// What a plan needs to know of a bench.
pub struct Abilities {
    pub tracer: Tracer,
    pub ss: Arc<dyn SystemSimulator>,
    pub levels: Arc<dyn Levels>,
    /// Those that answered.
    pub handsets: Vec<BenchHandset>,
}

impl BenchSpec {
    /// Reports each finding as it is made, and ends in the safe state, also once `stopped` completes.
    /// There are no abilities without an SS.
    pub async fn examine(
        &self,
        stopped: impl Future<Output = ()>,
        report: &mut dyn FnMut(Finding),
    ) -> Result<Option<Abilities>, BenchError> {
        let (parts, _trace) = Parts::assemble(self)?;
        let parts = Arc::new(parts);
        let mut examination = Examination { spec: self, parts: &parts, report };
        let lab_ss = if self.file.simulated { Some(self.find_lab(&parts).await) } else { None };
        if let Some(Err(error)) = lab_ss {
            examination.note("lab", Err(error));
            return Ok(None);
        }
        self.opened.replace(Some(parts.clone()));
        tokio::select! {
            abilities = examination.run(lab_ss) => Ok(abilities),
            () = stopped => parts.make_safe().await.and(Err(BenchError::new("doctor", "it was stopped", "The bench is in its safe state."))),
        }
    }
}

struct Examination<'a> {
    spec: &'a BenchSpec,
    parts: &'a Parts,
    report: &'a mut dyn FnMut(Finding),
}

impl Examination<'_> {
    /// Whether the part is sound.
    fn note(&mut self, part: impl Into<String>, state: Result<String, BenchError>) -> bool {
        let is_sound = state.is_ok();
        (self.report)(Finding { part: part.into(), state });
        is_sound
    }

    /// `opened` is the SS, if it has been reached already.
    async fn run(&mut self, opened: Option<Result<OpenSs, BenchError>>) -> Option<Abilities> {
        let (spec, parts) = (self.spec, self.parts);
        let (ss, safe) = match opened {
            Some(ss) => (ss, parts.make_rig_safe().await),
            None => tokio::join!(parts.open_ss(spec), parts.make_rig_safe()),
        };
        self.note("SS", ss.as_ref().map(describe_ss).map_err(BenchError::clone));
        let ss = ss.ok();
        let transmits = ss.as_ref().is_none_or(|ss| ss.simulated_speed.is_none());
        let isolation = if transmits { "stated in the bench file" } else { "not needed, as the SS is a simulation" };
        let is_isolated = self.note("isolation", spec.require_isolation(transmits).map(|()| isolation.to_owned()));

        let mut instruments_answer = true;
        for (name, instrument) in parts.instruments.iter() {
            instruments_answer &= self.note(name, instrument.identity().await);
        }
        // Otherwise it would only repeat an instrument's failure.
        if instruments_answer {
            self.note("safe state", safe.map(|()| "attenuators at maximum, power lines off".to_owned()));
        }
        for (index, radio) in spec.file.radios.iter().enumerate() {
            let (lowest, highest) = radio.range().into_inner();
            self.note(
                format!("radio {}", index + 1),
                Ok(format!("reaches {lowest:.1} to {highest:.1} dBm at the handset")),
            );
        }

        let mut handsets = Vec::new();
        for (handset_spec, handset) in spec.file.handsets.iter().zip(&parts.handsets) {
            let state = match parts.find_port(&handset.name).await {
                Ok(()) if is_isolated => self.try_handset(handset_spec, handset).await,
                Ok(()) => Err(BenchError::new(
                    &handset.name,
                    "it was not switched on, as it could reach a live network",
                    "State the isolation first.",
                )),
                Err(error) => Err(error),
            };
            if self.note(&handset.name, state) {
                handsets.push(BenchHandset::new(handset_spec, handset.clone()));
            }
        }
        Some(Abilities { tracer: parts.site.tracer.clone(), ss: ss?.driver, levels: parts.levels.clone(), handsets })
    }

    async fn try_handset(&self, spec: &HandsetSpec, handset: &WiredHandset) -> Result<String, BenchError> {
        let found = self.meet(spec, handset).await;
        // One that the bench could not start again is left as it is.
        let rested = match (handset.performer(Action::SwitchOn), handset.performer(Action::PowerDown)) {
            (Performer::Bench, Performer::Bench) => handset.perform(Action::PowerDown).await.map(drop),
            _ => handset.make_safe().await,
        };
        found.and_then(|found| rested.map(|()| found))
    }

    async fn meet(&self, spec: &HandsetSpec, handset: &WiredHandset) -> Result<String, BenchError> {
        handset.perform(Action::SwitchOn).await?;
        let identity = handset.identity().await?;
        require_real_time(self.spec.file.speed, &identity)?;
        let fault = |cause: String, remedy| Err(BenchError::new(&handset.name, cause, remedy));
        if identity.imsi.as_ref().is_some_and(|imsi| *imsi != spec.pixit.imsi) {
            let cause = format!("its SIM is not the test SIM {}, so it would get no service", spec.pixit.imsi);
            return fault(cause, "Put the test SIM in, or state its `imsi` and keys in the bench file.");
        }
        if handset.performer(Action::SwitchOn) == Performer::Bench
            && handset.performer(Action::SwitchOff) == Performer::Bench
            && let Outcome::Refused(words) = handset.perform(Action::SwitchOff).await?
        {
            return fault(
                format!("it refuses to switch off: {words}"),
                "Check `switch_off` in its profile, or wire its key.",
            );
        }
        let profile = handset.profile();
        let unverified = match Vec::from_iter(profile.unverified()).join(", ") {
            none if none.is_empty() => none,
            items => format!(" (unverified: {items})"),
        };
        let HandsetIdentity { maker, model, firmware, imei, .. } = identity;
        Ok(format!("{maker} {model}, firmware {firmware}, IMEI {imei}, profile {}{unverified}", profile.name))
    }
}

fn describe_ss(ss: &OpenSs) -> String {
    let capabilities = ss.driver.capabilities();
    let rats = Vec::from_iter(capabilities.rats.iter().map(ToString::to_string)).join(" and ");
    format!("{}, with {rats}; cells at once: {}", ss.driver.identity(), capabilities.radios)
}

//! A bench that is locked, reached and in the safe state.

use std::sync::Arc;

use gmmbench_api::{BenchError, Handset, HandsetIdentity, Levels, Pics, SystemSimulator, TraceEntry, Tracer};
use tokio::sync::mpsc::UnboundedReceiver;

use super::BenchSpec;
use super::file::HandsetSpec;
use super::lab::keep_pace;
use super::levels::BehindLoss;
use super::parts::Parts;
use super::ss::OpenSs;
use crate::settings::Pixit;

pub struct Bench {
    /// The name of a built-in bench, or the absolute path of a bench file.
    pub name: String,
    /// The bench file without keys, PINs and passwords.
    pub file_text: String,
    pub laboratory: Option<String>,
    /// Each instrument's name and identity, the SS first.
    pub instruments: Vec<(String, String)>,
    /// The file or the SS says so. [`admit`](Self::admit) adds the handset's word.
    pub simulated: bool,
    pub speed: u32,
    pub tracer: Tracer,
    pub trace: UnboundedReceiver<TraceEntry>,
    pub ss: Arc<dyn SystemSimulator>,
    pub levels: Arc<dyn Levels>,
    /// In the order of the file. One must be powered down before the next can be switched on.
    pub handsets: Vec<BenchHandset>,
    pub(super) parts: Arc<Parts>,
}

#[derive(Clone)]
pub struct BenchHandset {
    pub name: String,
    pub label: Option<String>,
    pub handset: Arc<dyn Handset>,
    pub pics: Pics,
    pub pixit: Pixit,
    extra_loss_db: f64,
}

impl BenchHandset {
    pub(super) fn new(spec: &HandsetSpec, handset: Arc<dyn Handset>) -> Self {
        let HandsetSpec { name, label, pics, pixit, .. } = spec;
        Self {
            name: name.clone(),
            label: label.clone(),
            handset,
            pics: pics.clone(),
            pixit: pixit.clone(),
            extra_loss_db: spec.extra_loss_db,
        }
    }

    /// The bench's `levels` as this handset hears them.
    pub fn hearing(&self, levels: &Arc<dyn Levels>) -> Arc<dyn Levels> {
        Arc::new(BehindLoss { levels: levels.clone(), loss_db: self.extra_loss_db })
    }
}

impl BenchSpec {
    /// Takes the lock, and puts every part that can be reached in the safe state before it reports any that cannot.
    pub async fn open(&self) -> Result<Bench, BenchError> {
        let (parts, trace) = Parts::assemble(self)?;
        let parts = Arc::new(parts);
        let ss = self.reach_safe_state(&parts).await?;
        self.require_isolation(ss.simulated_speed.is_none())?;
        parts.levels.mute_ss().await?;
        let mut instruments = vec![("SS".to_owned(), ss.driver.identity())];
        for (name, instrument) in parts.instruments.iter() {
            instruments.push((name.to_owned(), instrument.identity().await?));
        }
        let handsets = self
            .file
            .handsets
            .iter()
            .zip(&parts.handsets)
            .map(|(spec, handset)| BenchHandset::new(spec, handset.clone()));
        self.opened.replace(Some(parts.clone()));
        Ok(Bench {
            name: self.name.clone(),
            file_text: self.file.text.clone(),
            laboratory: self.file.laboratory.clone(),
            instruments,
            simulated: self.file.simulated || ss.simulated_speed.is_some(),
            speed: self.file.speed,
            tracer: parts.site.tracer.clone(),
            trace,
            ss: ss.driver,
            levels: parts.levels.clone(),
            handsets: handsets.collect(),
            parts,
        })
    }

    async fn reach_safe_state(&self, parts: &Parts) -> Result<OpenSs, BenchError> {
        let (ss, rig) = if self.file.simulated {
            (Ok(self.find_lab(parts).await?), parts.make_rig_safe().await)
        } else {
            tokio::join!(parts.open_ss(self), parts.make_rig_safe())
        };
        self.find_ports(parts).await.and(rig).and(ss)
    }

    /// Comes before any use of a simulated bench. If its lab has ended, the pseudo-terminals may be someone else's now.
    pub(super) async fn find_lab(&self, parts: &Parts) -> Result<OpenSs, BenchError> {
        let ss = match parts.open_ss(self).await {
            Err(error) if !parts.has_reached_ss() && !self.is_built_in() => {
                let error = self.find_ports(parts).await.err().unwrap_or(error);
                let remedy = "The simulated SS does not answer: start it again. `gmmbench sim --dir` then writes a new bench file.";
                return Err(BenchError { remedy: remedy.to_owned(), ..error });
            }
            ss => ss?,
        };
        if let Some(address) = &self.file.clock {
            let wire = parts.site.connector(address).connect().await?;
            tokio::spawn(keep_pace(parts.site.tracer.clock(), wire));
        }
        Ok(ss)
    }

    /// Of several handsets, each is looked for when its turn comes.
    async fn find_ports(&self, parts: &Parts) -> Result<(), BenchError> {
        if let [handset] = &self.file.handsets[..] {
            parts.find_port(&handset.name).await?;
        }
        for instrument in &self.file.instruments {
            if let Some(endpoint) = &instrument.recipe.endpoint {
                parts.require_present(&format!("{} on {endpoint}", instrument.name), endpoint).await?;
            }
        }
        Ok(())
    }

    pub(super) fn require_isolation(&self, transmits: bool) -> Result<(), BenchError> {
        if !transmits || self.file.is_isolated {
            return Ok(());
        }
        Err(BenchError::new(
            "isolation",
            "the bench file does not state that the handset is cabled or shielded",
            "Make sure that no signal can leave the bench, then put isolation = \"cabled\" or \"shielded\" at the top of the file.",
        ))
    }
}

impl Bench {
    /// Cells off, attenuators at maximum, every handset unpowered. It tries every part, each within a limit.
    pub async fn make_safe(&self) -> Result<(), BenchError> {
        self.parts.make_safe().await
    }

    /// Refuses a handset whose port is not there and cannot come with its power.
    pub async fn find_port(&self, handset: &BenchHandset) -> Result<(), BenchError> {
        self.parts.find_port(&handset.name).await
    }

    /// Whether the results of this handset are simulated. A real handset is refused at any speed above 1.
    pub fn admit(&self, handset: &HandsetIdentity) -> Result<bool, BenchError> {
        require_real_time(self.speed, handset).map(|()| self.simulated || handset.simulated)
    }
}

pub(super) fn require_real_time(speed: u32, handset: &HandsetIdentity) -> Result<(), BenchError> {
    if speed == 1 || handset.simulated {
        return Ok(());
    }
    Err(BenchError::new(
        format!("handset {} {}", handset.maker, handset.model),
        format!("it is not the simulated handset, so its timers cannot run at speed {speed}"),
        "Remove `speed` from the bench file, and run the SS in real time.",
    ))
}

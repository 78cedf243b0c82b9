//! Makes sure that a verdict rests on a working bench and a live handset.

use gmmbench_api::StepOutcome;

use super::Session;
use super::air::FRAME_LOST;
use super::stop::{Flow, Stop};
use super::user::Power;
use crate::outcome::Verdict;

impl Session<'_> {
    /// Confirms that the cells are on the air at their levels, that no event is still on its way, and the relays.
    pub(super) async fn check_bench(&mut self) -> Flow<()> {
        let (ss, levels, handset) = (self.stage.ss.clone(), self.stage.levels.clone(), self.stage.handset.clone());
        let check = async move {
            levels.check().await?;
            handset.check_rig().await?;
            ss.check().await
        };
        self.while_serving(check).await??;
        let now = self.clock.now();
        self.wait_for(|_| now, |_| false).await.map(drop)
    }

    /// Asks the handset for a sign of life, which settles the silences that were waiting for one.
    pub(super) async fn prove_alive(&mut self) -> Flow<()> {
        let first_unproved = self.unproved.first().map(|&(row, _)| row);
        self.await_free_port().await?;
        if self.user.power == Power::On {
            self.ask_status().await.map_err(|stop| stop.at_row(first_unproved))?;
        }
        // The watch goes on until its proof is complete.
        if first_unproved.is_some() {
            self.refuse_unexpected()?;
        }
        for (row, seen) in std::mem::take(&mut self.unproved) {
            self.end_row(row, StepOutcome::Held, seen);
        }
        Ok(())
    }

    pub(super) async fn prove_all_was_well(&mut self) -> Flow<()> {
        self.prove_alive().await?;
        self.check_bench().await?;
        if self.rows.has_judged { Ok(()) } else { Err(Stop::inconclusive("no step that checks the handset applied")) }
    }

    /// Puts a fault of the bench in place of what it may have caused. A failure also needs a handset that is neither dead
    /// nor restarted, and evidence with no gap in it.
    pub(super) async fn confirmed(&mut self, stop: Stop) -> Stop {
        if stop.verdict == Verdict::Error {
            return stop;
        }
        self.limit = None;
        let first = std::mem::take(&mut self.inbox).pop_front();
        let doubt = async {
            self.check_bench().await?;
            if stop.verdict != Verdict::Fail {
                return Ok(());
            }
            self.await_free_port().await?;
            if self.user.power == Power::On {
                self.ask_status().await?;
            }
            if self.air.frame_lost {
                return Err(stop.clone().excused(FRAME_LOST.to_owned()));
            }
            self.rule_out_the_unseen(&stop, first).await
        };
        match doubt.await {
            Err(doubt)
                if doubt.verdict == Verdict::Error
                    || (doubt.verdict, stop.verdict) == (Verdict::Inconclusive, Verdict::Fail) =>
            {
                doubt.at_row(stop.row)
            }
            _ => stop,
        }
    }
}

//! The choice of network (TS 23.122) and of cell (TS 43.022, TS 25.304), and the service that a cell offers.

use std::time::Duration;

use gmmbench_api::{PicsFlag, Rat};
use gmmbench_wire::Plmn;

use super::forbidden::List;
use super::{Fault, Machine, Timer};
use crate::radio::{HeardCell, Request};

const SLOW_SEARCH: Duration = Duration::from_secs(40);

#[derive(Default)]
pub struct Cells {
    heard: Vec<HeardCell>,
    /// It stays until its loss is noticed.
    pub serving: Option<HeardCell>,
    /// The cell last camped on, even if it has been lost since.
    last: Option<HeardCell>,
    /// The cell that the reselection timer runs for.
    candidate: Option<HeardCell>,
    /// The user has just picked the network, which overrides the forbidden lists (TS 23.122 4.4.3.1.2).
    pub picked_by_user: bool,
    /// After cause #15 another area of the same network comes before any other network.
    pub keeps_network: bool,
}

fn is_same(one: &HeardCell, other: &HeardCell) -> bool {
    (one.id, one.rat, one.rai) == (other.id, other.rat, other.rai)
}

impl Machine {
    pub(super) fn is_on(&self, rat: Rat) -> bool {
        self.cells.serving.is_some_and(|cell| cell.rat == rat)
    }

    pub(super) fn is_changing_cell(&self) -> bool {
        self.timers.any_running(&[Timer::Search, Timer::Reselection, Timer::CoverageLoss])
    }

    pub(super) fn supports(&self, rat: Rat) -> bool {
        self.pics.has(match rat {
            Rat::Gsm => PicsFlag::Gsm,
            Rat::Umts => PicsFlag::Umts,
        })
    }

    fn may_use(&self, rat: Rat) -> bool {
        self.supports(rat) && self.settings.only_rat.is_none_or(|only| only == rat)
    }

    /// Whether the handset could camp there, if only for limited service.
    fn is_acceptable(&self, cell: &HeardCell) -> bool {
        self.may_use(cell.rat) && cell.level_dbm >= f64::from(cell.min_level_dbm)
    }

    fn allows_network(&self, plmn: Plmn) -> bool {
        let shuns_home = self.has(Fault::StaysAbroadAfter13)
            && self.sim.is_home(plmn)
            && self.forbidden.entries(List::Roaming).next().is_some();
        !shuns_home
            && self.settings.manual_plmn.is_none_or(|picked| picked == plmn)
            && (self.cells.picked_by_user || !self.sim.forbids(plmn))
    }

    fn is_listed(&self, list: List, cell: &HeardCell) -> bool {
        !self.cells.picked_by_user && self.forbidden.holds(list, cell.rai)
    }

    /// An area that is forbidden by cause #12 still counts: the handset stays there with limited service.
    fn is_suitable(&self, cell: &HeardCell) -> bool {
        self.power.sim_is_ready && self.allows_network(cell.rai.lai.plmn) && !self.is_listed(List::Roaming, cell)
    }

    /// Whether the handset may register in `cell`. A fault that ignores a list is given with it.
    fn allows_area(&self, cell: &HeardCell, lists: [(List, Fault); 2]) -> bool {
        let bars = |(list, ignored)| self.is_listed(list, cell) && !self.has(ignored);
        self.allows_network(cell.rai.lai.plmn) && !lists.into_iter().any(bars)
    }

    pub(super) fn offers_gprs(&self, cell: &HeardCell) -> bool {
        let lists = [(List::Roaming, Fault::RetriesAfter13), (List::Regional, Fault::AttachesAgainAfter12)];
        !self.gmm.sim_is_invalid
            && !self.forbidden.plmns_for_gprs.contains(&cell.rai.lai.plmn)
            && self.allows_area(cell, lists)
    }

    pub(super) fn offers_non_gprs(&self, cell: &HeardCell) -> bool {
        let lists = [(List::Roaming, Fault::UpdatesLocationAfter13), (List::Regional, Fault::UpdatesLocationAfter12)];
        !self.mm.sim_is_invalid && self.allows_area(cell, lists)
    }

    pub(super) fn on_cells(&mut self, heard: Vec<HeardCell>) {
        if let Some(serving) = &mut self.cells.serving
            && let Some(measured) = heard.iter().find(|cell| is_same(cell, serving))
        {
            *serving = *measured;
        }
        self.cells.heard = heard;
    }

    pub(super) fn serving_cell_is_fading(&self) -> bool {
        let still_there = |serving: HeardCell| {
            self.cells.heard.iter().any(|cell| is_same(cell, &serving) && self.is_acceptable(cell))
        };
        self.cells.serving.is_some_and(|serving| !still_there(serving))
    }

    /// A suitable cell of the present network, else of the home network, else of any; and of those the strongest.
    fn best_cell(&self) -> Option<HeardCell> {
        let serving = self.cells.serving;
        let present = serving.filter(|cell| self.is_suitable(cell) || self.cells.keeps_network);
        let rank = |cell: &HeardCell| {
            let plmn = cell.rai.lai.plmn;
            let network = self
                .is_suitable(cell)
                .then(|| (present.is_some_and(|it| it.rai.lai.plmn == plmn), self.sim.is_home(plmn)));
            let hysteresis = serving.filter(|it| it.rai != cell.rai).map_or(0, |it| it.hysteresis_db);
            let tenths_of_dbm = ((cell.level_dbm - f64::from(hysteresis)) * 10.0).round() as i32;
            (network, tenths_of_dbm, serving.is_some_and(|it| is_same(&it, cell)))
        };
        self.cells.heard.iter().filter(|cell| self.is_acceptable(cell)).copied().max_by_key(rank)
    }

    /// Keeps the timers for search, reselection and loss running just while there is cause for them.
    pub(super) fn review_cells(&mut self) {
        let searches_slowly = self.has(Fault::NoForbiddenListSlowSearch) && self.forbidden.has_areas();
        if let Some(serving) = self.cells.serving {
            let is_best = self.best_cell().is_some_and(|best| is_same(&best, &serving));
            if !self.may_use(serving.rat) || searches_slowly && !is_best {
                self.lose_cell();
            }
        }
        let (serving, best) = (self.cells.serving, self.best_cell());
        let fading = self.serving_cell_is_fading();
        let candidate = match serving {
            Some(serving) => best.filter(|best| self.may_reselect(&serving, best, fading)),
            // A reselection that is under way outlasts the loss of the old cell.
            None => best.filter(|best| self.cells.candidate.is_some_and(|it| is_same(&it, best))),
        };
        if self.cells.candidate.zip(candidate).is_none_or(|(old, new)| !is_same(&old, &new)) {
            self.timers.stop(Timer::Reselection);
        }
        self.cells.candidate = candidate;
        let search = if searches_slowly { SLOW_SEARCH } else { self.habits.search };
        self.run_while(candidate.is_some(), Timer::Reselection, self.habits.reselection);
        self.run_while(fading, Timer::CoverageLoss, self.habits.coverage_loss);
        self.run_while(serving.is_none() && best.is_some(), Timer::Search, search);
    }

    fn may_reselect(&self, serving: &HeardCell, best: &HeardCell, fading: bool) -> bool {
        // A GSM connection ties the handset to its cell. One on UMTS is given up for a new routing area.
        let tied = self.connection.is_some() && (serving.rat == Rat::Gsm || serving.rai == best.rai);
        // Only a search finds another network in place of one that was lost.
        let needs_search = fading && serving.rai.lai.plmn != best.rai.lai.plmn;
        !is_same(serving, best) && !tied && !needs_search
    }

    fn run_while(&mut self, condition: bool, timer: Timer, span: Duration) {
        if !condition {
            self.timers.stop(timer);
        } else if !self.timers.is_running(timer) {
            self.start_for(timer, span);
        }
    }

    pub(super) fn select_cell(&mut self) {
        let Some(cell) = self.best_cell() else { return };
        self.abort_connection();
        self.request(Request::Camp(Some(cell.id)));
        self.cells.serving = Some(cell);
        self.cells.keeps_network = false;
        let Some(last) = self.cells.last.replace(cell).filter(|last| !is_same(last, &cell)) else {
            return;
        };
        self.forbidden.on_change_of_cell();
        if last.rai.lai != cell.rai.lai {
            self.on_new_location_area();
        }
        if last.rai != cell.rai || last.rat != cell.rat {
            self.on_new_routing_area();
            // Simpler than the selective update of 4.7.1.7, which would wait for traffic.
            self.gmm.update_is_due |= last.rat != cell.rat && self.gmm.is_attached();
        } else {
            self.on_new_cell();
        }
    }

    pub(super) fn lose_cell(&mut self) {
        self.abort_connection();
        self.request(Request::Camp(None));
        self.cells.serving = None;
        self.on_loss_of_coverage();
    }
}

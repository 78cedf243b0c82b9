//! The task that owns the wire.

use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::{BenchError, Clock, Connector, Tracer};
use tokio::sync::{mpsc, watch};

use super::{Closed, Link, Request, Signs, patience};
use crate::command::Command;
use crate::line::{MARKER, Role, is_boot_banner, is_power_down};
use crate::parse;
use crate::reply::{Ending, Reply};

/// The pause that u-blox and Telit ask for between a final result and the next command.
const COMMAND_GAP: Duration = Duration::from_millis(20);

/// How long a device that is free may take to answer.
const PROMPT_REPLY: Duration = Duration::from_secs(5);

pub(super) struct Task {
    connector: Arc<dyn Connector>,
    tracer: Tracer,
    clock: Clock,
    signs: watch::Sender<Signs>,
    link: Option<Link>,
    /// Every command sent has had its final result, so the next result belongs to the next command.
    in_step: bool,
    /// No command goes out before this time.
    free_at: Duration,
}

impl Task {
    pub fn new(connector: Arc<dyn Connector>, tracer: Tracer, signs: watch::Sender<Signs>) -> Self {
        let clock = tracer.clock();
        Self { connector, tracer, clock, signs, link: None, in_step: false, free_at: Duration::ZERO }
    }

    pub async fn run(mut self, mut inbox: mpsc::UnboundedReceiver<Request>, mut power_cuts: watch::Receiver<u64>) {
        loop {
            let request = tokio::select! {
                biased;
                cut = power_cuts.changed() => match cut {
                    Ok(()) => { self.abandon(); continue }
                    Err(_) => return,
                },
                request = inbox.recv() => match request {
                    Some(request) => request,
                    None => return,
                },
                () = self.listen() => continue,
            };
            if request.power_cuts != *power_cuts.borrow() {
                continue;
            }
            self.signs.send_modify(|signs| signs.busy = true);
            let reply = tokio::select! {
                biased;
                _ = power_cuts.changed() => { self.abandon(); Ok(Reply::empty(Ending::Timeout)) }
                reply = self.serve(&request) => reply,
            };
            let unanswered = !request.is_probe && reply.as_ref().is_ok_and(|reply| !reply.ending.is_answer());
            self.signs.send_modify(|signs| {
                signs.busy = false;
                signs.unanswered += u64::from(unanswered);
            });
            let _ = request.reply.send(reply);
        }
    }

    /// Reads reports while no command is pending, until the wire is lost.
    async fn listen(&mut self) {
        if self.link.is_none() {
            return std::future::pending().await;
        }
        while self.next_line().await.is_ok() {
            self.finish(Ending::Timeout);
        }
        self.lose_wire();
    }

    async fn serve(&mut self, request: &Request) -> Result<Reply, BenchError> {
        if self.link.is_none() {
            self.link = Some(Link::new(self.connector.connect().await?, self.tracer.clone()));
            // What arrived before the port was opened is read during the gap, as unsolicited.
            self.free_at = self.clock.now() + COMMAND_GAP;
        }
        if !self.in_step && !request.is_probe && !request.reply.is_closed() {
            match self.get_in_step().await {
                Ok(true) => self.in_step = true,
                Ok(false) => return Ok(Reply::empty(Ending::Timeout)),
                Err(Closed) => return Ok(self.lose_wire()),
            }
        }
        if request.reply.is_closed() {
            return Ok(Reply::empty(Ending::Timeout));
        }
        let reply = self.transact(&request.command, request.limit).await.unwrap_or_else(|Closed| self.lose_wire());
        self.in_step &= reply.ending.is_answer();
        Ok(reply)
    }

    /// Lets late replies pass, by asking something whose answer is unmistakable. It is false if the device stays silent.
    async fn get_in_step(&mut self) -> Result<bool, Closed> {
        let (marker, limit) = (Command::fixed(MARKER), patience(self.clock, PROMPT_REPLY));
        let deadline = self.clock.now().saturating_add(limit);
        let mut reply = self.transact(&marker, limit).await?;
        if !reply.ending.is_answer() {
            return Ok(false);
        }
        // A device that was busy may have dropped the query, and an old one may refuse it. Then silence has to do.
        while reply.lines.is_empty() && reply.ending.is_answer() {
            self.link()?.exchange.begin(&marker);
            reply = self.await_result(deadline).await?;
        }
        Ok(true)
    }

    async fn transact(&mut self, command: &Command, limit: Duration) -> Result<Reply, Closed> {
        while self.next_line_before(self.free_at).await?.is_some() {}
        let clock = self.clock;
        let deadline = clock.now().saturating_add(limit);
        clock.timeout(limit, self.link()?.send(command)).await.transpose()?;
        self.await_result(deadline).await
    }

    async fn await_result(&mut self, mut deadline: Duration) -> Result<Reply, Closed> {
        while let Some((role, text)) = self.next_line_before(deadline).await? {
            if role == Role::Final {
                break;
            }
            if is_boot_banner(&text) || is_power_down(&text) {
                // The command is most likely lost, and not worth minutes of waiting.
                deadline = deadline.min(self.clock.now() + patience(self.clock, PROMPT_REPLY));
            }
        }
        self.free_at = self.clock.now() + COMMAND_GAP;
        Ok(self.finish(Ending::Timeout))
    }

    /// The deadline comes first, so that a device that never stops talking cannot hold it off.
    async fn next_line_before(&mut self, deadline: Duration) -> Result<Option<(Role, String)>, Closed> {
        let clock = self.clock;
        tokio::select! {
            biased;
            () = clock.sleep_until(deadline) => Ok(None),
            line = self.next_line() => line.map(Some),
        }
    }

    async fn next_line(&mut self) -> Result<(Role, String), Closed> {
        let (role, text) = self.link()?.next_line().await?;
        self.signs.send_modify(|signs| match role {
            Role::Echo => signs.echoes += 1,
            _ if is_power_down(&text) => signs.power_down = Some(parse::printable(&text)),
            Role::Final => signs.power_down = None,
            Role::Unsolicited if is_boot_banner(&text) => {
                signs.boot_banners += 1;
                signs.power_down = None;
            }
            Role::Unsolicited if parse::after("+CPIN", &text).is_some() => signs.sim_reports += 1,
            _ => {}
        });
        Ok((role, text))
    }

    fn link(&mut self) -> Result<&mut Link, Closed> {
        self.link.as_mut().ok_or(Closed)
    }

    fn finish(&mut self, otherwise: Ending) -> Reply {
        match &mut self.link {
            Some(link) => link.exchange.finish(otherwise),
            None => Reply::empty(otherwise),
        }
    }

    fn lose_wire(&mut self) -> Reply {
        let reply = self.finish(Ending::PortClosed);
        (self.link, self.in_step) = (None, false);
        self.tracer.note(format!("The handset's port {} has closed.", self.connector.name()));
        self.signs.send_modify(|signs| signs.port_losses += 1);
        reply
    }

    /// The port is out of step afterwards, since a device that is fed through its pins may still answer.
    fn abandon(&mut self) {
        self.finish(Ending::Timeout);
        self.in_step = false;
        if let Some(link) = &mut self.link {
            link.forget_fragment();
        }
    }
}

//! Authentication and key agreement (TS 33.102 6.3), and integrity protection.

use gmmbench_api::{Command, Domain, Rat};
use gmmbench_wire::auth::{Card, Credentials, Vector};
use gmmbench_wire::{AuthCipheringRequest, AuthenticationRequest, Direction, Message};

use super::Session;
use super::stop::{Flow, Stop};
use super::uplink::{Route, Uplink};
use crate::procedure::span_in_words;

/// One more in SEQ, above the five bits of the index (TS 33.102 annex C.3).
const SQN_STEP: u64 = 32;
/// Any value but all ones, at which a test USIM asks to resynchronise (TS 34.108 8.1.2.2).
const AMF: [u8; 2] = [0, 0];
/// The shortest RES (TS 33.102 6.3.7).
const SHORTEST_RES: usize = 4;

#[derive(Default)]
pub struct Security {
    sqn: u64,
    /// Counts the challenges, and so gives each its reference and key sequence number.
    count: u8,
    challenge: Option<Challenge>,
}

struct Challenge {
    route: Route,
    domain: Domain,
    vector: Vector,
    reference: u8,
    resynchronised: bool,
}

impl Security {
    pub fn is_challenging(&self) -> bool {
        self.challenge.is_some()
    }
}

impl Session<'_> {
    pub(super) async fn challenge(&mut self, route: Route, domain: Domain) -> Flow<()> {
        self.security.sqn += SQN_STEP;
        self.security.count = self.security.count.wrapping_add(1);
        let vector = self.stage.pixit.credentials.vector(rand::random(), self.security.sqn, AMF);
        let (rand, autn) = (vector.rand, (self.script.rat == Rat::Umts).then_some(vector.autn));
        let (reference, cksn) = (self.security.count % 16, self.security.count % 7);
        let request = match domain {
            Domain::Cs => Message::from(AuthenticationRequest { cksn, rand, autn, ..Default::default() }),
            Domain::Ps => Message::from(AuthCipheringRequest {
                ac_reference: reference,
                rand: Some(rand),
                cksn: Some(cksn),
                autn,
                ..Default::default()
            }),
        };
        self.security.challenge = Some(Challenge { route, domain, vector, reference, resynchronised: false });
        self.send(route, request).await
    }

    /// Answers an authentication failure. The bench does not know a card's SQN until the card has told it once.
    pub(super) async fn challenge_again(&mut self, failure: &Uplink) -> Flow<()> {
        let auts = match failure.message() {
            Some(Message::AuthCipheringFailure(failure)) => failure.auts,
            Some(Message::AuthenticationFailure(failure)) => failure.auts,
            _ => None,
        };
        let credentials = &self.stage.pixit.credentials;
        let challenge = self.security.challenge.take().filter(|challenge| !challenge.resynchronised);
        let card_sqn = |challenge: &Challenge| credentials.sqn_from_auts(&challenge.vector.rand, &auts?).ok();
        let Some((sqn, challenge)) = challenge.and_then(|challenge| Some((card_sqn(&challenge)?, challenge))) else {
            return Err(Stop::inconclusive(format!(
                "the SIM refused the network's challenge with {}. Check the key and the algorithm in the bench file",
                failure.content
            )));
        };
        self.security.sqn = sqn;
        self.challenge(challenge.route, challenge.domain).await?;
        if let Some(challenge) = &mut self.security.challenge {
            challenge.resynchronised = true;
        }
        Ok(())
    }

    /// Closes the challenge with its response. The error is what was seen in place of the correct RES.
    pub(super) fn check_response(&mut self, response: &Message) -> Result<(), String> {
        let challenge = self.security.challenge.take().ok_or("a response to no challenge")?;
        let Vector { rand, xres, ck, ik, .. } = &challenge.vector;
        if let Some(connection) = self.air.connection_of(challenge.route) {
            connection.keys.insert(challenge.domain, (*ck, *ik));
        }
        let res = match response {
            Message::AuthCipheringResponse(response) if response.ac_reference != challenge.reference => {
                return Err(format!(
                    "the reference {} where the request had {}",
                    response.ac_reference, challenge.reference
                ));
            }
            Message::AuthCipheringResponse(response) => response.res(),
            Message::AuthenticationResponse(response) => Some(response.res()),
            _ => None,
        };
        let (res, credentials) = (res.ok_or("no RES")?, &self.stage.pixit.credentials);
        let is_correct = match (self.script.rat, credentials) {
            (Rat::Gsm, _) => [Card::Sim, Card::Usim].into_iter().any(|card| credentials.gsm(card, rand).sres == *res),
            // A test USIM can be made to send any leading part (TS 34.108 8.1.2.1).
            (Rat::Umts, Credentials::Xor { .. }) => res.len() >= SHORTEST_RES && xres.starts_with(&res),
            (Rat::Umts, _) => res == *xres,
        };
        if is_correct { Ok(()) } else { Err("a RES that the test SIM's key does not give".to_owned()) }
    }

    /// On UMTS, starts integrity protection on the connection of `route` unless it runs. It agrees keys first if need be.
    pub(super) async fn protect(&mut self, route: Route, domain: Domain) -> Flow<()> {
        let is_protected = |session: &mut Self| Some(session.air.connection_of(route)?.protected.contains(&domain));
        let Some(connection) = route.connection().filter(|_| self.script.rat == Rat::Umts) else {
            return Ok(());
        };
        if is_protected(self) == Some(true) {
            return Ok(());
        }
        let keys = |session: &mut Self| session.air.connection_of(route)?.keys.get(&domain).copied();
        if keys(self).is_none() {
            self.authenticate(route, domain).await?;
        }
        let (ck, ik) =
            keys(self).ok_or_else(|| Stop::inconclusive("the connection ended before it could be protected"))?;
        self.trace_radio(self.clock.now(), route.cell, Direction::Downlink, "SECURITY MODE COMMAND")?;
        self.stage.ss.execute(Command::StartIntegrity { connection, domain, ck, ik }).await?;
        let time = self.stage.pixit.response_time;
        let started = self.in_dialogue(time, |session| is_protected(session).filter(|protected| *protected)).await?;
        started.map(drop).ok_or_else(|| Stop::inconclusive("integrity protection did not start"))
    }

    async fn authenticate(&mut self, route: Route, domain: Domain) -> Flow<()> {
        let is_failure = |uplink: &Uplink| {
            matches!(uplink.message(), Some(Message::AuthCipheringFailure(_) | Message::AuthenticationFailure(_)))
        };
        let is_reply = |uplink: &Uplink| {
            let is_response = matches!(
                uplink.message(),
                Some(Message::AuthCipheringResponse(_) | Message::AuthenticationResponse(_))
            );
            uplink.route == route && uplink.domain == domain && (is_response || is_failure(uplink))
        };
        // The steps may be in the middle of a challenge of their own, in the other domain.
        let suspended = self.security.challenge.take();
        self.challenge(route, domain).await?;
        let response = loop {
            let silence = format!("nothing within {}", span_in_words(self.stage.pixit.response_time));
            let reply = self.reply(is_reply).await?;
            let reply = reply.ok_or_else(|| Stop::absence(silence).expecting("an authentication response"))?;
            if !is_failure(&reply) {
                break reply;
            }
            self.challenge_again(&reply).await?;
        };
        let checked = response.message().map_or(Ok(()), |message| self.check_response(message));
        self.security.challenge = suspended;
        // A preamble only needs the keys, and leaves the judging of RES to the step that is there for it.
        match checked {
            Err(seen) if self.rows.is_table => Err(Stop::violation(seen).expecting("the correct RES")),
            _ => Ok(()),
        }
    }
}

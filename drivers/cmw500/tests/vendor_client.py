"""Works the CMW500 stand-in on a loopback port with the vendor's own client.

The client reads the status byte after each command, and raises on any error.
"""

import sys
import time
from importlib import import_module
from typing import Any

# The packages carry no type marker.
gsm: Any = import_module("RsCmwGsmSig")
wcdma: Any = import_module("RsCmwWcdmaSig")

OPTIONS = "SelectVisa=socketio, QueryInstrumentStatus=True"
SETTLING_LIMIT_S = 60


def expect(seen: object, wanted: object) -> None:
    if seen != wanted:
        raise AssertionError(f"read {seen!r} in place of {wanted!r}")


def round_trip(group: Any, **settings: object) -> None:
    for name, value in settings.items():
        getattr(group, f"set_{name}")(value)
        expect(getattr(group, f"get_{name}")(), value)


def filled(structure: Any, **fields: object) -> Any:
    for name, value in fields.items():
        setattr(structure, name, value)
    return structure


def expect_refusal(setter: Any, value: object) -> None:
    try:
        setter(value)
    except (gsm.StatusException, wcdma.StatusException) as error:
        expect("Data out of range" in str(error), True)
    else:
        raise AssertionError(f"{value!r} was taken")


def switch(driver: Any, on: bool) -> None:
    state = driver.source.cell.state
    state.set_value(on)
    deadline = time.monotonic() + SETTLING_LIMIT_S
    while state.get_all().Sync_State.name != "ADJusted":
        expect(time.monotonic() < deadline, True)
        time.sleep(0.1)
    expect(state.get_value(), on)
    expect(driver.pswitched.state.fetch().name, "ON" if on else "OFF")
    expect(driver.cswitched.state.fetch().name, "ON" if on else "OFF")


def work_gsm(driver: Any) -> None:
    enums, cell, rf = gsm.enums, driver.configure.cell, driver.configure.rfSettings
    round_trip(driver.configure.band, bcch=enums.OperBandGsm.G18)
    round_trip(rf.channel, bcch=600)
    round_trip(cell, mcc=999, lac=65533, rac=255, identity=65535, psdomain=True)
    round_trip(cell, nsupport=enums.NetworkSupport.GPRS, pl_update=False, pra_update=31)
    round_trip(cell, lupdate=enums.LocationUpdate.ALWays)
    round_trip(cell.mnc, digits=enums.DigitsCount.THRee, value=123)
    round_trip(cell.rcause, location=enums.RejectionCause1.OFF)
    round_trip(cell.rcause, attach=enums.RejectionCause2.C13)
    round_trip(cell.rcause, ra_update=enums.RejectionCause2.C9)
    round_trip(cell.security, authenticate=False)
    round_trip(cell.reSelection, hysteresis=14)
    round_trip(cell.reSelection.quality.rxLevMin, access=-104)
    round_trip(cell.imsi, filter_py=True)
    cell.imsi.set_value(filled(cell.imsi.ValueStruct(), Mcc=1, Mnc=1, Msin=123456063))
    expect(cell.imsi.get_value().Msin, 123456063)
    expect_refusal(cell.set_lac, 65534)
    expect_refusal(cell.set_pra_update, 32)

    neighbour, first = driver.configure.ncell.gsm.cell, gsm.repcap.GsmCellNo.Nr1
    entry = filled(neighbour.CellStruct(), Enable=True, Band=enums.OperBandGsm.G18)
    neighbour.set(filled(entry, Channel=610, Measurement=False, Bsic=0), first)
    expect(neighbour.get(first).Channel, 610)

    rf.eattenuation.output.set(0, gsm.repcap.Output.Nr1)
    expect(rf.eattenuation.output.get(gsm.repcap.Output.Nr1), 0)
    rf.level.tch.carrier.set(-120, gsm.repcap.Carrier.Nr1)
    expect(rf.level.tch.carrier.get(gsm.repcap.Carrier.Nr1), -120)
    expect(rf.level.bcch.get_value(), -95)
    round_trip(rf.level.bcch.minimum, enable=False)
    expect(rf.level.bcch.get_value(), -120)

    driver.clean.elog.set()
    switch(driver, True)
    expect(driver.sense.mssInfo.get_imsi(), "")
    switch(driver, False)
    expect(driver.sense.elog.get_all().Event, ["Cell on", "Cell off"])


def work_wcdma(driver: Any) -> None:
    enums, cell = wcdma.enums, driver.configure.cell
    carrier = driver.configure.rfSettings.carrier
    round_trip(driver.configure.carrier, band=enums.OperationBand.OB1)
    round_trip(carrier, co_power=-60.5)
    round_trip(carrier.channel, downlink=10700)
    round_trip(carrier.eattenuation, output=0)
    round_trip(cell.carrier, scode=0x1FF)
    round_trip(cell, mcc=2, lac=0xFFFD, rac=0xFF, identity=7, psdomain=True)
    round_trip(cell, nt_operation=enums.NtOperMode.M2)
    round_trip(cell.request, adetach=True)
    round_trip(cell.rcause, location=enums.RejectionCauseA.OFF)
    round_trip(cell.rcause, attach=enums.RejectionCauseB.C13)
    round_trip(cell.rcause, routing=enums.RejectionCauseB.OFF)
    round_trip(cell.ueIdentity, imsi="001010123456063", filter_py=True)
    round_trip(cell.security, authenticate=True, enable=True, skey=0x1234, opc=0x5678)
    round_trip(cell.security, sim_card=enums.SimCardType.MILenage)
    mnc = filled(cell.mnc.ValueStruct(), Value=1, Nr_Of_Digits=enums.NrOfDigits.D2)
    cell.mnc.set_value(mnc)
    expect(cell.mnc.get_value().Nr_Of_Digits, enums.NrOfDigits.D2)
    for timer in (wcdma.repcap.Timer.T3212, wcdma.repcap.Timer.T3312):
        cell.timeout.t.set(180, timer)
        expect(cell.timeout.t.get(timer), 180)
    expect_refusal(cell.set_mcc, 1000)

    quality = filled(cell.reSelection.QualityStruct(), Qqual_Min=-24, Qrxlevmin=-79)
    filled(quality, Qrx_Lev_Min_Eutra=-140, Qhyst_1_S=4, Qhyst_2_S=4)
    cell.reSelection.set_quality(quality)
    expect(cell.reSelection.get_quality().Qrxlevmin, -79)

    neighbour, first = driver.configure.ncell.wcdma.cell, wcdma.repcap.Cell.Nr1
    entry = filled(neighbour.CellStruct(), Enable=True, Band=enums.OperationBand.OB1)
    filled(entry, Channel=10563, Scrambling_Code="#H1", Measurement=False)
    neighbour.set(entry, first)
    expect(neighbour.get(first).Channel, 10563)

    driver.clean.elogging.set()
    switch(driver, True)
    expect(driver.sense.uesInfo.get_ri_type(), "UNKN")
    expect(driver.sense.uesInfo.get_ridentity(), "")
    switch(driver, False)
    expect(driver.sense.elogging.get_all().Description, ["Cell on", "Cell off"])


def main() -> None:
    resource = f"TCPIP::127.0.0.1::{int(sys.argv[1])}::SOCKET"
    for client, work in (
        (gsm.RsCmwGsmSig, work_gsm),
        (wcdma.RsCmwWcdmaSig, work_wcdma),
    ):
        driver = client(resource, id_query=True, reset=True, options=OPTIONS)
        expect(driver.utilities.query_str("*OPT?"), "KS200,KS400")
        work(driver)
        driver.close()


if __name__ == "__main__":
    main()

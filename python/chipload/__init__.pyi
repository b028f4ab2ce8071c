# Written by scripts/stubs.py.

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from ._errors import Error, Warning
from ._recording import Channel, Recording, Spectrum, read
from ._result import Result

_Path: TypeAlias = str | os.PathLike[str]
_Job: TypeAlias = _Path | Mapping[str, Any]
_Input: TypeAlias = _Path | ArrayLike | Mapping[str, ArrayLike]

__version__: str
__all__ = [
    "Channel",
    "Error",
    "Recording",
    "Result",
    "Spectrum",
    "Warning",
    "chatter",
    "convert",
    "demo",
    "design",
    "devices",
    "fit",
    "info",
    "life",
    "lobes",
    "optimize",
    "path",
    "plot",
    "read",
    "record",
    "rig",
    "runout",
    "simulate",
    "surface",
    "tap",
    "tool",
    "trend",
]

def demo(
    folder: _Path | None = None,
    *,
    process: Literal["milling", "turning", "drilling", "rotating"] | None = None,
    out: _Path | None = None,
) -> Result:
    """Try the whole chain on a simulated rig.

    Args:
        folder: The folder for the job files and the recordings; nothing in it is replaced [default: chipload-demo]
        process: The cuts to make [one of: milling, turning, drilling, rotating] [default: milling]
        out: Also write the report, the plots and the numbers to this folder
    """

def devices(
    *,
    out: _Path | None = None,
) -> Result:
    """List serial ports and NI devices.

    Args:
        out: Also write the report, the plots and the numbers to this folder
    """

def rig(
    table: _Input | None = None,
    *,
    load: str | int | Sequence[str | int] | None = None,
    job: _Job | None = None,
    out: _Path | None = None,
) -> Result:
    """Calibrate a rig from known loads, or check it with `rig check`.

    Args:
        table: A table with the columns axis, load_n, Fx, Fy, Fz
        load: A recording that starts unloaded and then holds this load along x, y or z; give it once for each
        job: A job or rig file whose [rig] the readings were taken with; its keys go into rig.toml
        out: Also write the report, the plots and the numbers to this folder
    """

def info(
    file: _Input,
    *,
    rate: float | None = None,
    sheet: str | int | None = None,
    out: _Path | None = None,
) -> Result:
    """List a recording's channels.

    Args:
        file: A recording: CSV or other text, a spreadsheet, DynoWare, WAV, LVM, TDMS, UFF, WinDaq, an oscilloscope's file or MATLAB
        rate: The samples per second, for a file with no times; it overrides the file's own
        sheet: A workbook's sheet, by name or by number from 1 [default: the first that holds the data]
        out: Also write the report, the plots and the numbers to this folder
    """

def plot(
    file: _Input,
    *,
    rate: float | None = None,
    sheet: str | int | None = None,
    channels: str | int | Sequence[str | int] | None = None,
    newtons_per_volt: ArrayLike | None = None,
    window: Sequence[float] | str | None = None,
    pass_: int | None = None,
    out: _Path | None = None,
) -> Result:
    """Show a recording's traces, steady cut and spectrum.

    Args:
        file: A recording: CSV or other text, a spreadsheet, DynoWare, WAV, LVM, TDMS, UFF, WinDaq, an oscilloscope's file or MATLAB
        rate: The samples per second, for a file with no times; it overrides the file's own
        sheet: A workbook's sheet, by name or by number from 1 [default: the first that holds the data]
        channels: Only these channels, by name or by number as `info` lists them
        newtons_per_volt: Scale volts to newtons: one scale for all the channels, or one for each
        window: The stretch for the statistics and the spectrum, in seconds, in place of the steady cut that is found
        pass_: Which pass of a file that holds several, from 1 [default: the longest]
        out: Also write the report, the plots and the numbers to this folder
    """

def convert(
    file: _Input,
    output: _Path,
    *,
    rate: float | None = None,
    sheet: str | int | None = None,
    channels: str | int | Sequence[str | int] | None = None,
    newtons_per_volt: ArrayLike | None = None,
    trim: Any | None = None,
    zero: Any | None = None,
    low_pass: float | None = None,
) -> Result:
    """Convert a recording to WAV, CSV, UFF or MAT.

    Args:
        file: A recording: CSV or other text, a spreadsheet, DynoWare, WAV, LVM, TDMS, UFF, WinDaq, an oscilloscope's file or MATLAB
        output: The new file, ending in .wav, .csv, .uff or .mat; it must not exist yet
        rate: The samples per second, for a file with no times; it overrides the file's own
        sheet: A workbook's sheet, by name or by number from 1 [default: the first that holds the data]
        channels: Only these channels, by name or by number as `info` lists them
        newtons_per_volt: Scale volts to newtons: one scale for all the channels, or one for each
        trim: Keep only START:END in seconds, the whole `cut`, or its `steady` part
        zero: Remove the zero and its drift, found from the air; or the mean of a stretch, as `zero`=0:0.5
        low_pass: Filter with this cut-off, with no shift in time
    """

def runout(
    *readings: ArrayLike,
    diameter: float,
    flutes: int | None = None,
    plain: bool = False,
    height: float | None = None,
    upper: ArrayLike | None = None,
    upper_height: float | None = None,
    helix: ArrayLike | None = None,
    pitch: ArrayLike | None = None,
    resolution: float | None = None,
    out: _Path | None = None,
) -> Result:
    """Turn dial-gauge readings into runout.

    Args:
        readings: Each flute's radius less that of the next flute to cut, in µm, starting at any flute
        diameter: The tool's diameter
        flutes: The number of flutes [default: 4]
        plain: The readings are what the gauge shows at each flute, not differences
        height: How far above the tip the gauge stood [default: 0]
        upper: Readings at a second height, from the same flute, which give the tilt
        upper_height: How far above the tip the second readings were taken
        helix: The helix angle, or one for each flute; needed for readings above the tip
        pitch: The angle at the tip from each flute to the next, starting at the flute that was read first [default: even]
        resolution: The gauge's resolution, in µm [default: 1]
        out: Also write the report, the plots and the numbers to this folder
    """

def design(
    job: _Job,
    *files: _Input | Sequence[_Input],
    law: Literal["linear", "edge", "power", "cubic"] | None = None,
    cuts: int | None = None,
    feed: Sequence[float] | str | None = None,
    depth: Sequence[float] | str | None = None,
    width: Sequence[float] | str | None = None,
    model: _Path | None = None,
    next: bool = False,
    write: _Path | None = None,
    out: _Path | None = None,
) -> Result:
    """Propose the cuts that determine a force law best.

    Args:
        job: The job file, with the tool and a cut of the kind that you will make
        files: The recordings that are made so far, in place of the job's
        law: The force law [default: the fitted one or the model's; or else cubic for a ball, and edge for the rest] [one of: linear, edge, power, cubic]
        cuts: How many cuts to propose [default: 4, or 6 for the cubic law, or 1 more after a fit]
        feed: The feeds per tooth that may be used, in mm [default: 0.4 to 1.6 times the job's]
        depth: The axial depths, in mm [default: from a quarter of the job's to all of it]
        width: The radial depths, in mm [default: the job's]
        model: A model file or a built-in name, in place of the job's [model], to predict each cut's force
        next: Fit the recordings first, and propose what would shrink that fit's errors most, by default within their ranges
        write: Write a copy of the job that lists the cuts to this new file
        out: Also write the report, the plots and the numbers to this folder
    """

def fit(
    job: _Job | None = None,
    *files: _Input | Sequence[_Input],
    law: Literal["auto", "linear", "edge", "power", "cubic"] | None = None,
    method: Literal["auto", "waveform", "mean"] | None = None,
    runout: bool = False,
    low_pass: float | None = None,
    resonance: Sequence[float] | str | None = None,
    trust_speed: bool = False,
    accept: bool = False,
    no_findings: bool = False,
    no_speed: bool = False,
    out: _Path | None = None,
) -> Result:
    """Fit cutting coefficients to recordings.

    Args:
        job: A job file, or the first of some recordings that `record` wrote
        files: The recordings to take, in place of all the job's; one that it does not list needs a sidecar or the job's cut
        law: The force law; auto takes the simplest that predicts about as well as the best [one of: auto, linear, edge, power, cubic] [default: auto]
        method: What to match; auto takes the waveform unless it cannot be trusted [one of: auto, waveform, mean] [default: auto]
        runout: Also fit the tool's offset and its phase
        low_pass: Low-pass both the measurement and the model at this frequency
        resonance: Undo one resonance of the dynamometer on every channel, such as 1000:0.03
        trust_speed: Take the programmed speed as true, and skip the check that the signal shows it
        accept: Where the recordings contradict the job, fit with the values that they point to
        no_findings: Skip the check of the job against the recordings
        no_speed: Leave the cutting speed out of the law, even where a power of it would predict better
        out: Also write the report, the plots and the numbers to this folder
    """

def simulate(
    job: _Job,
    *,
    model: _Path | None = None,
    points: int | None = None,
    slices: int | None = None,
    sweep: Any | None = None,
    no_compare: bool = False,
    out: _Path | None = None,
) -> Result:
    """Predict the forces over a revolution.

    Args:
        job: The job file: a tool, a cut, and perhaps runout, a model and recordings to compare with
        model: A model file, or a built-in set (sm45c-linear, std11-power, std11-ball-cubic), in place of the job's own
        points: How many angles of the revolution to list [default: 360]
        slices: How many slices to cut the edge into [default: enough to be within 0.2%]
        sweep: Also simulate each of these values of one key of the cut, the model, the runout or the tool
        no_compare: Predict only, without reading the job's recordings
        out: Also write the report, the plots and the numbers to this folder
    """

def tap(
    *files: _Input | Sequence[_Input],
    axis: Literal["x", "y"] | Sequence[Literal["x", "y"]] | None = None,
    count: int | None = None,
    band: Sequence[float] | str | None = None,
    keep_double_hits: bool = False,
    applied_window: float | None = None,
    kind: Literal["hits", "frf"] | None = None,
    unit: str | int | None = None,
    hammer: str | int | None = None,
    sensor: str | int | None = None,
    hammer_per_volt: float | None = None,
    sensor_per_volt: float | None = None,
    rate: float | None = None,
    sheet: str | int | None = None,
    orders: bool = False,
    rpm: ArrayLike | None = None,
    out: _Path | None = None,
) -> Result:
    """Identify vibration modes from a tap test.

    Args:
        files: Hammer hits or ready FRFs; those of one axis are averaged. With `orders`, recordings or a job
        axis: The direction of the hits: one for all the files, or one for each, as in x,y [default: by their names, or x] [one of: x, y]
        count: How many modes to fit on each axis, up to 20 [default: up to 12, chosen from the response]
        band: The frequencies to use, in Hz [default: those clear of drift and noise]
        keep_double_hits: Use double hits too, as a slender tool may give no others
        applied_window: The time constant, in seconds, of an exponential window that the analyser already applied
        kind: What the files hold [default: told from their content] [one of: hits, frf]
        unit: The sensor's or the FRF's unit, such as g, m/s2, mm/s, um, m/N or g/lbf; it overrides the file's
        hammer: The hammer's channel, by name or by number from 1, not counting time
        sensor: The channel of the accelerometer or displacement sensor, likewise; or the FRF, in a file with several
        hammer_per_volt: Newtons per volt, for a hammer recorded in volts
        sensor_per_volt: How many of `unit` make one volt, for a sensor recorded in volts
        rate: Samples per second, for a file with no time column in seconds
        sheet: A workbook's sheet, by name or by number from 1; FILE#NAME chooses for one file
        orders: Find the resonances in recordings at three or more spindle speeds, and draw their waterfall
        rpm: The speed of each recording, where no sidecar or job gives it
        out: Also write the report, the plots and the numbers to this folder
    """

def tool(
    job: _Job,
    *,
    out: _Path | None = None,
) -> Result:
    """Find a tool's stiffness and first frequency from its shape.

    Args:
        job: The job file, with [tool]
        out: Also write the report, the plots and the numbers to this folder
    """

def surface(
    job: _Job,
    *,
    physics: Literal["rigid", "flexible", "dynamic"] | None = None,
    compare: bool = False,
    model: _Path | None = None,
    modes: _Path | Sequence[_Path] | None = None,
    modes_at_tip: bool = False,
    wall: Literal["up", "down"] | None = None,
    grid: Any | None = None,
    length: float | None = None,
    refine: int | None = None,
    out: _Path | None = None,
) -> Result:
    """Predict the machined surface.

    Args:
        job: The job file: a tool and a cut, and perhaps runout, a model, the tool's bending and modes
        physics: Geometry alone, with the tool's bending, or with the modes too [default: the fullest that the job supports] [one of: rigid, flexible, dynamic]
        compare: Show the rigid, flexible and dynamic walls side by side
        model: A model file, or a built-in set, in place of the job's own
        modes: A mode file, in place of the job's own modes; repeat it for each axis
        modes_at_tip: The modes were tapped at the tool's tip and already hold its bending, so add none to them
        wall: Which wall of a slot [default: down] [one of: up, down]
        grid: The map's points along the feed and up the wall, or one number for both [default: 501x201]
        length: The map's length along the feed [default: the feed of 5 revolutions, or of 20 in chatter]
        refine: Divide the time step and the slices by this, up to 8, to check that the result has converged [default: 1]
        out: Also write the report, the plots and the numbers to this folder
    """

def lobes(
    job: _Job,
    *,
    rpm: Sequence[float] | str | None = None,
    method: Literal["floquet", "zero-order"] | None = None,
    model: _Path | None = None,
    modes: _Path | Sequence[_Path] | None = None,
    frf_x: _Input | None = None,
    frf_y: _Input | None = None,
    max_depth: float | None = None,
    power_kw: float | None = None,
    no_band: bool = False,
    no_recordings: bool = False,
    design_pitch: bool = False,
    max_pitch_change: float | None = None,
    out: _Path | None = None,
) -> Result:
    """Draw stability lobes: the depth that is safe at each speed.

    Args:
        job: The job file, with [tool] and [cut]
        rpm: The spindle speeds, up to 20001 of them [default: half to twice the job's]
        method: How to find the limit [default: floquet] [one of: floquet, zero-order]
        model: A model file or a built-in name, in place of the job's [model]
        modes: A mode file, in place of the job's [[mode]]; may be repeated
        frf_x: A measured FRF or tap test along x, in place of the modes along x; for `method` zero-order
        frf_y: The same along y
        max_depth: The deepest cut to search [default: flute_length_mm, or else 5 diameters; a quarter of one for a face mill]
        power_kw: The spindle's power, in place of the job's [machine] power_kw
        no_band: Leave out the band from the standard errors, which takes most of the time
        no_recordings: Do not judge the job's recordings as test cuts
        design_pitch: Also propose the pitches that give the deepest cut that is stable at all these speeds
        max_pitch_change: The most by which a proposed pitch may differ from the even one [default: a quarter of it]
        out: Also write the report, the plots and the numbers to this folder
    """

def chatter(
    file: _Input,
    *,
    rate: float | None = None,
    sheet: str | int | None = None,
    channels: str | int | Sequence[str | int] | None = None,
    newtons_per_volt: ArrayLike | None = None,
    rpm: float | None = None,
    flutes: int | None = None,
    window: Sequence[float] | str | None = None,
    modes: _Path | Sequence[_Path] | None = None,
    natural_hz: float | None = None,
    uneven: bool = False,
    small_runout: bool = False,
    trust_speed: bool = False,
    out: _Path | None = None,
) -> Result:
    """Tell whether, when and at what frequency a cut chattered.

    Args:
        file: A recording: CSV or other text, a spreadsheet, DynoWare, WAV, LVM, TDMS, UFF, WinDaq, an oscilloscope's file or MATLAB
        rate: The samples per second, for a file with no times; it overrides the file's own
        sheet: A workbook's sheet, by name or by number from 1 [default: the first that holds the data]
        channels: Only these channels, by name or by number as `info` lists them
        newtons_per_volt: Scale volts to newtons: one scale for all the channels, or one for each
        rpm: The programmed speed; the true one is sought within 7% [default: the sidecar's]
        flutes: The number of flutes or inserts; 1 for turning [default: the sidecar's]
        window: Only this stretch, in seconds
        modes: A mode file from `tap`, which tells which of a force's chatter lines is the vibration; may be repeated
        natural_hz: The tool's natural frequency, which does the same less surely
        uneven: The flutes differ in pitch or helix, so teeth that alternate are not period doubling
        small_runout: The runout is small beside the feed per tooth, so teeth that alternate are period doubling
        trust_speed: Keep the stated speed even if the signal's lines point to another
        out: Also write the report, the plots and the numbers to this folder
    """

def trend(
    job: _Job | None = None,
    *files: _Input | Sequence[_Input],
    law: Literal["linear", "edge", "power", "cubic"] | None = None,
    limit_mm: float | None = None,
    low_pass: float | None = None,
    resonance: Sequence[float] | str | None = None,
    trust_speed: bool = False,
    out: _Path | None = None,
) -> Result:
    """Follow a tool's wear through a series of cuts.

    Args:
        job: A job file with the recordings in order, or the first of some recordings that `record` wrote
        files: The recordings to take, in order, in place of the job's
        law: The force law [default: edge] [one of: linear, edge, power, cubic]
        limit_mm: The wear that ends the tool's life [default: 0.3]
        low_pass: Low-pass both the measurement and the model at this frequency
        resonance: Undo one resonance of the dynamometer on every channel, such as 1000:0.03
        trust_speed: Take the programmed speed as true, and skip the check that the signal shows it
        out: Also write the report, the plots and the numbers to this folder
    """

def path(
    job: _Job,
    program: _Path,
    *,
    feeds: _Path | None = None,
    model: _Path | None = None,
    modes: _Path | Sequence[_Path] | None = None,
    resolution: float | None = None,
    block_delete: bool = False,
    no_compare: bool = False,
    out: _Path | None = None,
) -> Result:
    """Predict the forces along an NC program, and set its feeds.

    Args:
        job: The job file, with [tool] or a [[tool]] for each number, [stock], and perhaps [model] and [limits]
        program: The NC program, for three axes
        feeds: Write the program again to this file, with the highest feeds that keep within [limits]
        model: A model file or a built-in name, in place of the job's [model]
        modes: A mode file, in place of the job's [[mode]]; may be repeated
        resolution: The size of the stock's cells [default: the job's, or a sixteenth of the smallest tool's radius]
        block_delete: Skip the lines that start with a slash
        no_compare: Predict only, without reading the job's recordings
        out: Also write the report, the plots and the numbers to this folder
    """

def life(
    file: _Input,
    *,
    limit_mm: float | None = None,
    speed_column: str | int | None = None,
    time_column: str | int | None = None,
    wear_column: str | int | Sequence[str | int] | None = None,
    test_column: str | int | None = None,
    only: Any | None = None,
    edges: Literal["worst", "mean"] | None = None,
    sheet: str | int | None = None,
    out: _Path | None = None,
) -> Result:
    """Fit Taylor's tool-life law to wear readings.

    Args:
        file: A table of wear readings or of lives, as text or a spreadsheet; the plain columns are speed_m_min, time_min and wear_mm
        limit_mm: The wear that ends a tool's life [default: 0.3]
        speed_column: The column of cutting speeds
        time_column: The column of cutting time since the tool was new
        wear_column: The column of wear; repeat it for several edges
        test_column: The column that tells one tool's test from another's
        only: Take only the rows with this value, such as material=steel; may be repeated
        edges: What stands for the tool when there are several wear columns [one of: worst, mean] [default: worst]
        sheet: A workbook's sheet, by name or by number from 1 [default: the first that holds the data]
        out: Also write the report, the plots and the numbers to this folder
    """

def optimize(
    job: _Job,
    *,
    model: _Path | None = None,
    sweep: Any | None = None,
    out: _Path | None = None,
) -> Result:
    """Plan the cheapest or fastest face-milling job.

    Args:
        job: The job file, with [tool], [part], [machine], [life] and [economics]
        model: A model file or a built-in name, in place of the job's [model]; needed only for the power
        sweep: Also plan at up to 200 values of one key, such as tool_price, roughness_um or cost_weight
        out: Also write the report, the plots and the numbers to this folder
    """

def record(
    job: _Job,
    *,
    device: Any | None = None,
    out: _Path,
    set: Any | None = None,
    rate: float | None = None,
    seconds: float | None = None,
    trigger: float | None = None,
    pre_trigger: float | None = None,
    until_air: float | None = None,
    model: _Path | None = None,
    note: str | int | None = None,
    seed: int | None = None,
    trace: _Path | None = None,
) -> Result:
    """Record a cut.

    Args:
        job: The job file: [rig] for an instrument, and [tool] and [cut] to keep with the recording
        device: virtual, dataq:PORT, labamp:HOST[:PORT] or nidaq:CHANNELS [default: the rig's device, or virtual]
        out: The recording to create, never over an existing file. One that the job lists takes its conditions from there
        set: Change a key of [cut] for this recording, such as feed_per_tooth_mm=0.08; may be repeated
        rate: Samples a second on each channel [default: the rig's sample_rate_hz, or 10000]
        seconds: Stop when the file is this long, pre-trigger included
        trigger: Start when the force moves this many newtons from its zero
        pre_trigger: Keep up to 10 seconds from before the start [default: 0.5, or a fifth of `seconds` if that is less]
        until_air: Stop once the tool has been out of the cut for S seconds [default: 1]
        model: The model that predicts an overload, and that the virtual rig plays, in place of the job's
        note: A note to keep in the sidecar
        seed: Fix the virtual rig's noise, speed error and start angle
        trace: Log what is said to the instrument and by it, in a new file, to report a fault of its driver
    """

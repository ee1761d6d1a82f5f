"""Small files in each instrument's layout, with Gaussian peaks at given times.

``WRITERS[kind](folder, stem, times)`` gives the file's path. It is read with no choice of channel.
"""

import base64
import gzip
import struct
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.io import netcdf_file

SIGMA, STEP = 0.04, 0.01  # minutes
WRITERS: dict[str, Callable] = {}


def areas_of(times):
    """In signal × minutes, from 5 to 60; they depend on the position alone."""
    return 5 * 12 ** (0.618 * np.arange(1, len(times) + 1) % 1)


def names_of(times):
    return [f"Analyte {chr(65 + place)}" for place in range(len(times))]


def trace(times, last=None):
    clock = STEP * np.arange(round(((last or max(times)) + 2) / STEP))
    bells = np.exp(-0.5 * ((clock[:, None] - np.array(times)) / SIGMA) ** 2)
    noise = np.random.default_rng(0).normal(0, 0.02, len(clock))
    return clock, 1 + bells @ areas_of(times) / (SIGMA * np.sqrt(2 * np.pi)) + noise


def peak_rows(times):
    """Number, name, time, area in signal × seconds, and height."""
    areas = areas_of(times)
    heights = areas / (SIGMA * np.sqrt(2 * np.pi))
    numbers = range(1, len(times) + 1)
    return list(zip(numbers, names_of(times), times, 60 * areas, heights, strict=True))


def lines(pattern, *columns):
    return "".join(pattern.format(*row) + "\n" for row in zip(*columns, strict=True))


def writes(ending, encoding="utf-8"):
    """List a function from times to a file's content as a writer."""

    def listed(content_of):
        def write(folder: Path, stem: str, peak_times_min: list[float]) -> Path:
            content, path = content_of(list(peak_times_min)), Path(folder) / f"{stem}{ending}"
            path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
            return path

        WRITERS[content_of.__name__] = write
        return content_of

    return listed


@writes(".csv")
def two_columns(times):
    return lines("{:.4f},{:.3f}", *trace(times))


@writes(".csv")
def paired_columns(times):
    clock, signal = trace(times)
    header = "UV 1_Time / min,UV 1_Absorbance / mAu,UV 2_Time / min,UV 2_Absorbance / mAu\n"
    return header + lines("{:.3f},{:.3f},{:.3f},{:.3f}", clock, signal, clock + 0.001, signal / 2)


@writes(".arw")
def empower(times):
    header = '"SampleName"\t"Channel"\n"mix"\t"2998 Ch1 254nm"\n'
    return (header + lines("{:g}\t{:g}", *trace(times))).replace("\n", "\r")


@writes(".txt", "utf-8-sig")
def chromeleon(times):
    header = "Channel\tUV_VIS_1\n\nChromatogram Data:\nTime (min)\tStep (s)\tValue (mAU)\n"
    return header + lines("{:.6f}\t0.6\t{:.4f}", *trace(times))


@writes(".txt")
def chromeleon_3d(times):
    clock, signal = trace(times)
    header = "Channel\t3DFIELD\n\nRaw Data:\nTime (min)\tIntegr.Time (s)\t210.0\t254.0\t400.0\n"
    body = lines("{:.4f}\t0.2\t{:.3f}\t{:.3f}\t{:.3f}", clock, signal / 2, signal, 0 * signal)
    return header + body


LABSOLUTIONS = "[Header]\nApplication Name\tLabSolutions\n\n"


@writes(".txt")
def labsolutions(times):
    clock, signal = trace(times)
    about = f"# of Points\t{len(clock)}\nIntensity Multiplier\t0.001\nR.Time (min)\tIntensity\n"
    body = lines("{:.5f}\t{:.0f}", clock, 1000 * signal)
    return f"{LABSOLUTIONS}[LC Chromatogram(Detector A-Ch1)]\n{about}{body}"


@writes(".txt")
def labsolutions_pda(times):
    clock, signal = trace(times)
    about = (
        "Start Wavelength(nm)\t210\nEnd Wavelength(nm)\t400\n"
        f"# of Time Axis Points\t{len(clock)}\n# of Wavelength Axis Points\t3\n"
        "R.Time (min)\tIntensity\n\t21012\t25403\t39988\n"
    )
    body = lines("{:.4f}\t{:.0f}\t{:.0f}\t{:.0f}", clock, 500 * signal, 1000 * signal, 0 * signal)
    return f"{LABSOLUTIONS}[PDA 3D]\n{about}{body}"


@writes(".txt")
def labsolutions_peak_table(times):
    header = f"# of Peaks\t{len(times)}\nPeak#\tR.Time\tArea\tHeight\tName\n"
    body = "".join("{0}\t{2:.3f}\t{3:.1f}\t{4:.2f}\t\n".format(*row) for row in peak_rows(times))
    return f"{LABSOLUTIONS}[Peak Table(Detector A-Ch1)]\n{header}{body}"


@writes(".txt")
def gcmssolution_results(times):
    header = f"# of IDs\t{len(times)}\nID#\tName\tType\tRet.Time\tA/H\tArea\tHeight\n"
    body = "".join(
        f"{number}\t{name}\tTarget\t{time:.3f}\t{area / height:.3f}\t{area:.1f}\t{height:.2f}\n"
        for number, name, time, area, height in peak_rows(times)
    )
    return f"[Header]\nData File Name\tmix.qgd\n\n[MS Quantitative Results]\n{header}{body}"


@writes(".CSV", "utf-16")
def chemstation_signal(times):
    return ",254.00000\n" + lines("{:.9f},{:.9f}", *trace(times))


@writes(".TXT", "utf-16")
def chemstation_report(times):
    header = (
        "Signal 1: DAD1 A, Sig=254,4 Ref=off\n\n"
        "Peak RetTime Type  Width     Area      Height     Area  \n"
        "  #   [min]        [min]   [mAU*s]     [mAU]        %\n"
        "----|-------|----|-------|----------|----------|--------|\n"
    )
    return header + "".join(
        f"{number:4d} {time:7.3f} BB   {2.3548 * SIGMA:7.4f} {area:10.4f} {height:10.4f}\n"
        for number, _, time, area, height in peak_rows(times)
    )


@writes(".csv", "utf-8-sig")
def tic_front(times):
    clock, signal = trace(times)
    header = "D:\\Data\\mix.D Mon Jan 06 09:00:00 2025\nStart of data points\n"
    return header + lines("{:.5f},{:.0f}", clock, 1000 * signal)


@writes(".csv")
def masshunter_chromatogram(times, title="+ESI TIC Scan Frag=120.0V mix.d "):
    clock, signal = trace(times)
    header = f'#"{title}"\n#Point,X(Minutes),Y(Counts)\n'
    return header + lines("{},{:.3f},{:.3f}", range(len(clock)), clock, signal)


@writes(".csv")
def masshunter_quant(times):
    return "Compound Method,,mix_01,,\nName,Transition,RT,Area,FWHM\n" + "".join(
        f"{name},195.1 -> 138.1,{time:.3f},{area:.1f},{2.3548 * SIGMA:.4f}\n"
        for _, name, time, area, _ in peak_rows(times)
    )


@writes(".txt")
def masslynx_summary(times):
    return "Quantify Compound Summary Report \n\nPrinted Mon Jan 06 09:00:00 2025\n\n" + "".join(
        f"Compound {number}:  {name}\n\n\tName\tRT\tArea\n1\tmix_01\t{time:.3f}\t{area:.1f}\n\n"
        for number, name, time, area, _ in peak_rows(times)
    )


def andi(folder, stem, peak_times_min, unit="seconds", per_minute=60):
    path, signal = Path(folder) / f"{stem}.cdf", trace(peak_times_min)[1]
    with netcdf_file(path, "w") as file:
        file.retention_unit = unit
        file.createDimension("point_number", len(signal))
        file.createVariable("ordinate_values", "f", ("point_number",))[:] = signal
        file.createVariable("actual_sampling_interval", "f", ()).data[()] = STEP * per_minute
    return path


WRITERS["andi"] = andi


def term(accession, name, value="", unit=""):
    return f'<cvParam cvRef="MS" accession="MS:{accession}" name="{name}" value="{value}" {unit}/>'


MINUTE = 'unitAccession="UO:0000031" unitName="minute"'
SECOND = 'unitAccession="UO:0000010" unitName="second"'
INTENSITIES = term(1000515, "intensity array")


def mzml_array(values, kind, bits=64, is_zlib=False):
    packed = np.asarray(values, f"<f{bits // 8}").tobytes()
    text = base64.b64encode(zlib.compress(packed) if is_zlib else packed).decode()
    size = term({32: 1000521, 64: 1000523}[bits], f"{bits}-bit float")
    packing = term(1000574, "zlib compression") if is_zlib else term(1000576, "no compression")
    return f"<binaryDataArray>{size}{packing}{kind}<binary>{text}</binary></binaryDataArray>"


def mzml_chromatogram(name, about, clock, signal, unit=MINUTE, **packing):
    arrays = mzml_array(clock, term(1000595, "time array", "", unit), **packing)
    arrays += mzml_array(signal, INTENSITIES, **packing)
    return (
        f'<chromatogram id="{name}" defaultArrayLength="{len(clock)}">{about}'
        f"<binaryDataArrayList>{arrays}</binaryDataArrayList></chromatogram>"
    )


def mzml_spectrum(minutes, about, axis, intensities, kind=term(1000514, "m/z array")):  # noqa: B008
    start = term(1000016, "scan start time", 60 * minutes, SECOND)
    arrays = mzml_array(axis, kind) + mzml_array(intensities, INTENSITIES)
    return (
        f'<spectrum id="scan">{about}<scanList><scan>{start}</scan></scanList>'
        f"<binaryDataArrayList>{arrays}</binaryDataArrayList></spectrum>"
    )


def mzml_file(chromatograms=(), spectra=(), is_indexed=False):
    space = 'xmlns="http://psi.hupo.org/ms/mzml"'
    run = "".join(
        f"<{kind}List>{''.join(items)}</{kind}List>"
        for kind, items in (("spectrum", spectra), ("chromatogram", chromatograms))
        if items
    )
    text = f'<mzML {space} version="1.1.0"><run id="mix">{run}</run></mzML>'
    if is_indexed:
        text = f'<indexedmzML {space}>{text}<indexList count="0"/></indexedmzML>'
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}'


TIC = term(1000235, "total ion current chromatogram")


@writes(".mzML")
def mzml(times):
    return mzml_file([mzml_chromatogram("TIC", TIC, *trace(times), is_zlib=True)], is_indexed=True)


@writes(".mzML.gz")
def mzml_gzipped_spectra(times):
    level = term(1000511, "ms level", 1)
    spectra = [
        mzml_spectrum(time, level, [138.1, 195.1], [0.25 * total, 0.75 * total])
        for time, total in zip(*trace(times), strict=True)
    ]
    return gzip.compress(mzml_file(spectra=spectra).encode())


def agilent_header(size, version, fields):
    """`fields` has bytes by their offsets, and texts, which are stored with their length."""
    header = bytearray(size)
    for offset, value in ({0: bytes([len(version)]) + version} | fields).items():
        value = bytes([len(value)]) + value.encode("utf-16-le") if isinstance(value, str) else value
        header[offset : offset + len(value)] = value
    return bytes(header)


@writes(".ch")
def agilent_ch(times, signal_name="DAD1A, Sig=254,4  Ref=off", version=b"130"):
    clock, signal = trace(times)
    counts, ends = (1000 * signal).round().astype(int), (0, round(60_000 * clock[-1]))
    if version == b"130":  # segments of values, here each stored whole and not as a difference
        body = b"".join(struct.pack(">BBhi", 16, 1, -0x8000, one) for one in counts) + bytes(4)
    elif version == b"181":  # second differences, or whole values where those are too large
        body, value, slope = b"", 0, 0
        for one in counts.tolist():
            if abs(change := one - value - slope) < 0x7FFF:
                body, slope = body + struct.pack(">h", change), one - value
            else:
                body, slope = body + struct.pack(">hhi", 0x7FFF, 0, one), 0
            value = one
    else:
        body = counts.astype("<f8").tobytes()
    fields = {
        0x11A: struct.pack(">ii" if version == b"130" else ">ff", *ends),
        0x104C: "mAU",
        0x1075: signal_name,
        0x127C: struct.pack(">d", 0.001),
    }
    return agilent_header(0x1800, version, fields) + body


@writes(".uv")
def agilent_uv(times):
    """At 250, 252 and 254 nm."""
    clock, signal = trace(times)
    fields = {0x116: struct.pack(">I", len(clock)), 347: "LC", 0xC0D: struct.pack(">d", 0.001)}
    return agilent_header(0x1000, b"131", fields) + b"".join(
        struct.pack("<4xIHHH8x", round(60_000 * time), 20 * 250, 20 * 254, 20 * 2)
        + b"".join(struct.pack("<hi", -0x8000, round(gain * value)) for gain in (0, 500, 1000))
        for time, value in zip(clock, signal, strict=True)
    )


@writes(".ms")
def agilent_ms(times):
    """With ions at m/z 138 and 195."""
    clock, signal = trace(times)
    fields = {
        4: b"\x11MSD Spectral File",
        0x10A: struct.pack(">H", 0x200 // 2 + 1),
        0x116: struct.pack(">I", len(clock)),
    }
    return agilent_header(0x200, b"2", fields) + b"".join(
        struct.pack(">2xI6xH4x", round(60_000 * time), 2)
        + struct.pack(">4H10x", 20 * 195, round(20 * value), 20 * 138, round(10 * value))
        for time, value in zip(clock, signal, strict=True)
    )


def waters_files(times):
    """A MassLynx .raw folder with one UV channel."""
    return {
        "_HEADER.TXT": b"$$ Version: 01.00\n",
        "_CHROMS.INF": bytes(0x84) + b"PDA Ch1 254nm@1.2nm".ljust(0x55, b"\0"),
        "_CHRO001.DAT": bytes(0x80) + np.column_stack(trace(times)).astype("<f4").tobytes(),
    }


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return Path(path)


def agilent_folder_zipped(folder, stem, peak_times_min):
    members = {f"{stem}.D/DAD1A.ch": agilent_ch(peak_times_min), f"{stem}.D/RUN.LOG": b""}
    return zipped(Path(folder) / f"{stem}.zip", members)


def waters_folder_zipped(folder, stem, peak_times_min):
    members = {f"{stem}.raw/{name}": one for name, one in waters_files(peak_times_min).items()}
    return zipped(Path(folder) / f"{stem}.zip", members)


def openlab_dx(folder, stem, peak_times_min):
    manifest = (
        '<ACMD xmlns="urn:schemas-agilent-com:acmd20"><Signal><TraceId>a1</TraceId>'
        "<DeviceName>DAD</DeviceName><Description>DAD1A,Sig=254,4 Ref=off</Description>"
        "<Units>mAU</Units></Signal></ACMD>"
    )
    members = {"injection.acmd": manifest, "a1.CH": agilent_ch(peak_times_min, version=b"179")}
    return zipped(Path(folder) / f"{stem}.dx", members)


WRITERS |= {one.__name__: one for one in (agilent_folder_zipped, waters_folder_zipped, openlab_dx)}

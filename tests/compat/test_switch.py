"""The three ways to switch the stand-ins on, with other people's programs."""

import itertools
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import analog, filter
from gnuradio.multirate import compat

from support import ROOT, assert_close, flow, noise, succeed
from support.command import COMMAND
from support.companion import Sheet, platform

SATELLITE = ROOT.parent / "shared/recordings/us01_48k.wav"
EXAMPLES = Path("/usr/share/gnuradio/examples")
HEADLESS = {
    "analog": ["fmtest"],
    "digital": ["example_costas", "example_fll", "example_timing"],
    "filter": [
        *("channelize", "chirp_channelize", "decimate", "fft_filter_ccc", "fir_filter_ccc"),
        *("fir_filter_fff", "interpolate", "reconstruction", "resampler", "synth_filter"),
        "synth_to_chan",
    ],
}


@pytest.fixture(autouse=True)
def _in_a_folder_and_uninstalled_afterwards(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    compat.uninstall()


def replaced():
    return int(re.match(r"gr-multirate replaced (\d+) block", compat.report())[1])


def run(*words):
    return subprocess.run([*COMMAND, "run", *words], capture_output=True, text=True, timeout=120)


def test_uninstall_leaves_gr_filter_as_it_was():
    modules = filter, filter.pfb, filter.filterbank
    before = [dict(vars(module)) for module in modules]
    compat.install()
    compat.install()
    assert filter.fir_filter_ccf is compat.fir_filter_ccf
    assert filter.pfb.channelizer_ccf is compat.pfb.channelizer_ccf
    assert filter.firdes is before[0]["firdes"]
    compat.uninstall()
    assert [dict(vars(module)) for module in modules] == before


def test_a_hierarchical_block_gets_ours(rng):
    x, before = noise(rng, 20_000, np.complex64), replaced()
    wanted = flow.run(analog.wfm_rcv(480e3, 10), x).samples
    assert replaced() == before
    compat.install()
    assert_close(flow.run(analog.wfm_rcv(480e3, 10), x).samples, wanted, 1e-5)
    assert replaced() == before + 1
    assert re.search(r"x fir_filter_fff \(decimation 10, \d+ taps\)", compat.report())


def test_the_report_names_what_was_imported_before_the_switch(monkeypatch):
    early = type(sys)("early")
    early.hilbert_fc = filter.hilbert_fc
    monkeypatch.setitem(sys.modules, "early", early)
    assert "early.hilbert_fc" not in compat.report()
    compat.install()
    assert "early.hilbert_fc" in compat.report()


def test_a_program_runs_as_under_python():
    Path("app").mkdir()
    Path("app/beside.py").write_text("TAPS = [1, 2]")
    Path("app/main.py").write_text(
        "import sys, beside\n"
        "from gnuradio.filter import fir_filter_fff\n"
        "block = fir_filter_fff(3, beside.TAPS)\n"
        "print(__name__, sys.argv, sys.modules['__main__'].block is block)\n"
        "sys.exit(7)\n"
    )
    arguments = ["--report", "--gain", "-3", "--", "-h"]
    plain = subprocess.run(
        [sys.executable, "app/main.py", *arguments], capture_output=True, text=True
    )
    quiet, told = run("app/main.py", *arguments), run("--report", "app/main.py", *arguments)
    assert (quiet.returncode, quiet.stdout, quiet.stderr) == (7, plain.stdout, "")
    assert (told.returncode, told.stdout) == (7, plain.stdout)
    assert "replaced 1 block:\n  1 x fir_filter_fff (decimation 3, 2 taps)" in told.stderr


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("absent.py", None, "no file, and no command"),
        ("start.sh", "#!/bin/sh\ntrue", "not a Python program"),
        ("broken.grc", "blocks: [", "does not compile"),
        ("fails.py", "raise ValueError('its own')", "Traceback"),
    ],
)
def test_what_cannot_run_says_why(name, text, cause):
    if text:
        Path(name).write_text(text)
    done = run(name)
    assert done.returncode == 1
    assert cause in done.stderr


def test_the_readmes_receiver_gives_the_same_audio():
    example = ROOT / "examples/stock_receiver.py"
    done = run("--report", example)
    assert done.stdout.splitlines()[0] == succeed(sys.executable, example).splitlines()[0]
    assert "replaced 3 blocks" in done.stderr


def stock_sheet():
    """GRC's own filters in a row. Their names sort before and after that of our block."""
    sheet = Sheet()
    sheet.graph.options_block.params["run_options"].set_value("run")
    sheet.add("variable", "samp_rate", value=48_000)
    edges = {"low_cutoff_freq": 100, "high_cutoff_freq": 5000, "width": 2000}
    row = [
        sheet.add("analog_noise_source_x", "source", seed=1),
        sheet.add("blocks_head", "head", num_items=20_000),
        sheet.add("low_pass_filter", "a_low", decim=2, cutoff_freq=8000, width=2000),
        sheet.add("band_pass_filter", "band", **edges),
        sheet.add(
            "root_raised_cosine_filter",
            "rrc",
            type="interp_fir_filter_ccf",
            interp=2,
            sym_rate=6000,
            ntaps=45,
        ),
        sheet.add("pfb_channelizer_ccf", "z_bank", nchans=1, taps=[1, 1]),
        sheet.add("blocks_file_sink", "sink", file="out.cf32"),
    ]
    for writer, reader in itertools.pairwise(row):
        sheet.graph.connect(writer.sources[0], reader.sinks[0])
    return sheet


def output_of(sheet):
    graph = sheet.build(Path.cwd())
    graph.run()
    graph.sink.close()
    graph.sink.do_update()
    return np.fromfile("out.cf32", np.complex64)


def test_one_block_in_grc_serves_the_whole_flowgraph():
    sheet, before = stock_sheet(), replaced()
    switch = sheet.add("multirate_accelerate", "multirate_accelerate_0")
    assert not switch.sinks + switch.sources
    switch.state = "disabled"
    wanted = output_of(sheet)
    assert replaced() == before
    switch.state = "enabled"
    assert not sheet.errors()
    assert filter.fir_filter_ccf is not compat.fir_filter_ccf  # The editor is left alone.
    assert_close(output_of(sheet), wanted)
    assert replaced() == before + 4
    assert len(wanted) == 20_000


def test_a_grc_file_runs_and_leaves_no_files():
    sheet = stock_sheet()
    wanted = output_of(sheet)
    Path("sheet.py").unlink()
    platform().save_flow_graph("stock.grc", sheet.graph)
    done = run("--report", "stock.grc")
    assert (done.returncode, "replaced 4 blocks" in done.stderr) == (0, True), done.stderr
    assert_close(np.fromfile("out.cf32", np.complex64), wanted)
    assert {path.name for path in Path().iterdir()} == {"stock.grc", "out.cf32"}


@pytest.mark.skipif(not EXAMPLES.exists(), reason="GNU Radio's examples are not installed")
def test_gnu_radios_examples_give_the_same_output_both_ways():
    paths = [
        EXAMPLES / folder / f"{name}.py" for folder, names in HEADLESS.items() for name in names
    ]
    printed = succeed(sys.executable, Path(__file__).with_name("both_ways.py"), *paths)
    results = json.loads(printed.splitlines()[-1])
    assert len(results) == len(paths)
    for path, result in results.items():
        assert result["blocks"] > 0, path
        # Stock drops the end of its last block, which for the FFT filter's 291 taps is 734 long.
        block = 734 if "fft_filter_ccc" in path else 200
        assert all(0 <= extra < block for extra in result["extra"]), path
        # That one also demodulates channels of pure noise. Where their phase steps by half a
        # turn, rounding decides the sign of a click, which lasts for some 40 samples.
        assert result["differing"] <= (200 if "fmtest" in path else 0), path


@pytest.mark.skipif(not SATELLITE.exists(), reason=f"the recording {SATELLITE.name} is absent")
def test_gr_satellites_decodes_the_same_frames(tmp_path, monkeypatch):
    # With these settings the decoder keeps what it finds to itself.
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("GR_SATELLITES_SUBMIT_TLM", "0")
    words = ["gr_satellites", "US01", "--wavfile", str(SATELLITE), "--hexdump"]
    done = run("--report", *words)
    frames = [
        re.findall(r"^[0-9a-f]{4}: .*", text, re.M) for text in (done.stdout, succeed(*words))
    ]
    assert frames[0] == frames[1] != []
    assert re.search("replaced [1-9]", done.stderr)

"""WAV, .npy and .mat files, the ways to pass a file, and files that must be refused."""

import io
import pickle
import struct
import subprocess
import sys
import time
import warnings
import wave
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.io import savemat, wavfile

from samplib.reading import read, signal_columns

T = 2 + np.arange(50) / 100
Y = 0.9 * np.cos(0.7 * np.arange(50))


def saved(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return io.BytesIO(file.getvalue())


def write_pcm(file, channels, size):
    whole = np.rint(np.ravel(channels, "F") * 2 ** (8 * size - 1)).astype(int) + 128 * (size == 1)
    with wave.open(file, "wb") as sound:
        sound.setparams((len(channels), size, 8000, 0, "NONE", ""))
        sound.writeframes(b"".join(int(k).to_bytes(size, "little", signed=size > 1) for k in whole))


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_wav_has_full_scale_one_at_any_depth(size):
    record = read(saved(write_pcm, [Y], size))
    assert np.abs(record.y - Y).max() <= 2.0 ** (-8 * size)
    assert (record.dt, record.t0, record.time_unit) == (1 / 8000, 0, "s")


def test_stereo_wav_asks_for_a_channel():
    with pytest.raises(ValueError, match="'channel 0', 'channel 1'"):
        read(saved(write_pcm, [T / 3, Y], 3))
    assert read(saved(write_pcm, [T / 3, Y], 3), 1).y == pytest.approx(Y, abs=1e-6)
    assert np.array_equal(read(saved(wavfile.write, 8000, np.c_[Y, -Y]), (0, 1)).y, Y - 1j * Y)


def test_wav_that_is_cut_short():
    with pytest.warns(UserWarning, match="cut short"):
        assert len(read(io.BytesIO(saved(write_pcm, [Y], 2).getvalue()[:-20]))) == 40


@pytest.mark.parametrize("size", [1, 2, 3])
@pytest.mark.parametrize("stated", [0, 20])
@pytest.mark.parametrize("riff_too", [False, True])
def test_wav_whose_header_counts_too_few_samples(size, stated, riff_too):
    content = bytearray(saved(write_pcm, [Y], size).getvalue())
    struct.pack_into("<I", content, 40, stated * size)
    if riff_too:
        struct.pack_into("<I", content, 4, 36 + stated * size)
    with pytest.warns(UserWarning, match=f"counts {stated} samples.*room for 50.*cut off"):
        assert read(io.BytesIO(content)).y == pytest.approx(Y[: stated or 50], abs=0.01)


@pytest.mark.parametrize("extra", [b"bext\3\0\0\0abc\0", b"TAG" + b"x" * 125, bytes(99)])
def test_what_else_a_wav_holds_is_passed_over(extra):
    content = saved(write_pcm, [Y], 2).getvalue()
    content = content[:36] + b"iXML\1\0\0\0x\0" + content[36:] + extra
    assert read(io.BytesIO(content)).y == pytest.approx(Y, abs=1e-4)


@pytest.mark.parametrize(
    "array, dt",
    [
        (Y, None),
        (Y[None, :], None),
        (np.c_[T, Y], 0.01),
        (np.array([T, Y]), 0.01),
        (np.rec.fromarrays([Y, T.astype("f4")], names="y,time"), 0.01),
        (np.rec.fromarrays([np.arange(50).astype("datetime64[D]"), Y], names="day,y"), 1),
        (np.rec.fromarrays([np.arange(50).astype("datetime64[10ms]"), Y], names="d,y"), 0.01),
        (np.rec.fromarrays([np.arange(50).astype("timedelta64[ps]"), Y], names="d,y"), 1e-12),
        (np.rec.fromarrays([(20 * np.arange(50)).astype("timedelta64[ms]"), Y], names="d,y"), 0.02),
    ],
)
def test_npy(array, dt):
    record = read(saved(np.save, array))
    assert np.array_equal(record.y, Y)
    assert record.dt == dt


@pytest.mark.parametrize(
    "variables",
    [
        {"y": Y, "Fs": 100, "note": "run 3"},
        {"y": Y[:, None], "dt": 0.01},
        {"y": Y, "t": T},
        {"data": np.c_[T, Y]},
        {"run": {"time": T, "y": Y}},
        {"run": {"sample_rate": 100, "y": Y}},
    ],
)
def test_mat(variables):
    record = read(saved(savemat, variables, do_compression=True))
    assert np.array_equal(record.y, Y)
    assert record.dt == 0.01


def test_mat_with_several_signals():
    variables = {"z": Y * 1j, "short": Y[:9], "fs": 100}
    assert signal_columns(saved(savemat, variables)) == ["z", "short"]
    assert np.array_equal(read(saved(savemat, variables), "z").y, Y * 1j)
    with pytest.raises(ValueError, match="differ in length"):
        read(saved(savemat, variables), ("z", "short"))
    with pytest.warns(UserWarning, match="disagree"):
        assert read(saved(savemat, {"y": Y, "fs": 100, "dt": 10})).dt is None


def steps(variables):
    file = {"content": saved(savemat, variables).getvalue()}
    return {name: read(file, name).dt for name in signal_columns(file)}


def test_a_time_or_a_rate_stays_in_its_struct():
    a, b = {"t": T, "y": Y}, {"t": 2 * T, "y": Y}
    assert steps({"a": a, "b": b, "c": {"y": Y}}) == {"a.y": 0.01, "b.y": 0.02, "c.y": None}
    assert steps({"acc": {"y": Y, "fs": 8}, "temp": {"y": Y}}) == {"acc.y": 1 / 8, "temp.y": None}
    assert steps({"acc": {"x": Y, "info": {"fs": 8}}, "y": Y[:9]}) == {"acc.x": 1 / 8, "y": None}
    assert steps({"a": {"y": Y, "fs": 8}, "b": {"y": Y, "dt": 2}}) == {"a.y": 1 / 8, "b.y": 2}
    assert steps({"fs": 4, "a": {"y": Y, "fs": 8}, "b": {"y": Y}}) == {"a.y": 1 / 8, "b.y": 1 / 4}
    assert steps({"time": T, "y": Y, "b": b}) == {"y": 0.01, "b.y": 0.02}
    both = steps({"A": np.c_[T, Y], "B": np.c_[2 * T, Y]})
    assert both == {"A column 1": 0.01, "B column 1": 0.02}


def test_a_struct_without_signals_serves_those_around_it():
    assert steps({"settings": {"fs": 8}, "run": {"y": Y}}) == {"run.y": 1 / 8}
    assert steps({"axis": {"time": T}, "y": Y}) == {"y": 0.01}


def test_a_signal_may_have_time_in_its_name():
    assert steps({"time_data": {"y": Y}, "fs": 8}) == {"time_data.y": 1 / 8}
    variables = {"acc": {"sig_time": Y, "fs": 8}, "temp": {"y": Y}}
    assert steps(variables) == {"acc.sig_time": 1 / 8, "temp.y": None}


@pytest.mark.parametrize("log", [np.ones((3, 4, 5)), np.array([(y,) for y in Y], [("y", object)])])
def test_a_large_variable_that_is_left_out_is_reported(log):
    with pytest.warns(UserWarning, match="^log.* was left out"):
        assert read(saved(savemat, {"log": log, "gain": Y[:5]})).name == "gain"


def test_struct_and_cell_arrays():
    run = np.array([(Y, 10), (-Y, 20)], dtype=[("y", object), ("fs", object)])
    trials = np.array([np.c_[T, Y], "text", {"y": Y[:9]}], dtype=object)
    variables = {"gain": np.arange(50), "run": run, "trials": trials}
    assert steps(variables) == {
        "gain": None,
        "run(1).y": 0.1,
        "run(2).y": 0.05,
        "trials{1} column 1": 0.01,
        "trials{3}.y": None,
    }
    assert np.array_equal(read(saved(savemat, variables), "run(2).y").y, -Y)


def test_reading_in_threads_leaves_the_warning_filters_alone(monkeypatch):
    dated = b"t,y\n2024-01-01,1\n2024-01-02,2\n2024-01-03,0\n"
    files = [{"content": content} for content in (saved(write_pcm, [Y], 2).getvalue(), dated)]
    enter = warnings.catch_warnings.__enter__

    def linger(self):  # Then two threads overlap for sure, if they can.
        entered = enter(self)
        time.sleep(0.01)
        return entered

    for file in files:
        read(file)
    monkeypatch.setattr(warnings.catch_warnings, "__enter__", linger)
    filters = warnings.filters
    with ThreadPoolExecutor(4) as pool:
        for file in files:
            list(pool.map(read, [file] * 8))
            assert warnings.filters is filters


def test_importing_samplib_loads_no_pandas():
    code = "import sys, samplib; assert not {'pandas', 'openpyxl'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_path_a_file_and_an_upload_are_alike(tmp_path):
    path = tmp_path / "Messung ü 1.mat"
    savemat(path, {"y": Y}, format="4")
    with path.open("rb") as file:
        upload = {"name": path.name, "content": memoryview(path.read_bytes())}
        for source in (path, str(path), file, upload):
            assert np.array_equal(read(source).y, Y)
    with pytest.raises(FileNotFoundError, match="no file"):
        read(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="folder"):
        read(tmp_path)
    with pytest.raises(TypeError, match=r"upload.value\[0\]"):
        read((upload,))


REFUSED = {
    "empty": b"",
    "xlsx": b"PK\x03\x04" + bytes(50),
    "-v7": b"MATLAB 7.3 MAT-file" + bytes(500),
    "pickle": pickle.dumps(Y),
    "Python objects": saved(np.save, np.array([{}, 1], dtype=object)).getvalue(),
    "no vector": saved(np.save, np.zeros((3, 3, 3))).getvalue(),
    "npy file is damaged": saved(np.save, Y).getvalue()[:-9],
    "mat file is damaged": saved(savemat, {"y": Y}).getvalue()[:-9],
    "WAV file is damaged": saved(write_pcm, [Y], 2).getvalue()[:30],
    "not a text": Y.tobytes() + bytes(9),
}


@pytest.mark.parametrize("message", REFUSED)
def test_other_files_are_refused_by_name(message):
    with pytest.raises(ValueError, match=message):
        read(io.BytesIO(REFUSED[message]))


def test_size_limits(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(64_000_001)
    with pytest.raises(ValueError, match="limit of 64 MB"):
        read(tmp_path / "large.csv")
    with pytest.raises(ValueError, match="limit of 2000000 lines"):
        read(io.BytesIO(b"1\n" * 2_000_001))
    with pytest.raises(ValueError, match="limit of 16000000 numbers"):
        read(saved(savemat, {"run": {"y": np.zeros(16_000_001, "i1")}}, do_compression=True))


def test_a_mat_file_is_measured_before_it_is_unpacked(monkeypatch):
    monkeypatch.setattr("samplib.reading._source.MAX_UNPACKED_BYTES", 10**6)
    monkeypatch.delattr("samplib.reading._matlab.loadmat")
    with pytest.raises(ValueError, match="limit of 1 MB when unpacked"):
        read(saved(savemat, {"run": {"y": np.zeros(300_000)}}, do_compression=True))

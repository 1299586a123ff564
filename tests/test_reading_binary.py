"""WAV, .npy and .mat files, the ways to pass a file, and files that must be refused."""

import io
import pickle
import wave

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


@pytest.mark.parametrize(
    "array, dt",
    [
        (Y, None),
        (Y[None, :], None),
        (np.c_[T, Y], 0.01),
        (np.array([T, Y]), 0.01),
        (np.rec.fromarrays([Y, T.astype("f4")], names="y,time"), 0.01),
        (np.rec.fromarrays([np.arange(50).astype("datetime64[D]"), Y], names="day,y"), 1),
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
    with pytest.raises(ValueError, match="above the limit"):
        read(saved(savemat, {"y": np.zeros(16_000_001, "i1")}, do_compression=True))

"""Products with a tall Vandermonde matrix that is never formed. Chapter 12."""

import numpy as np


class Powers:
    """The N × M matrix V[n, i] = exp(s_i n), with zeros in the rows listed in `gaps`.

    With n = aK + c and K ≈ √N, V[n] = exp(s aK) · exp(s c). So two matrices of about √N rows
    hold all of V, and every sum over n splits into a sum over a and a sum over c.
    """

    def __init__(self, s: np.ndarray, N: int, gaps: np.ndarray) -> None:
        self.N, self.gaps, self.K = N, gaps, int(np.sqrt(N))
        self._a, self._c = np.arange(0, N, self.K)[:, None], np.arange(self.K)[:, None]
        self._coarse, self._fine = np.exp(self._a * s), np.exp(self._c * s)

    def times(self, b: np.ndarray) -> np.ndarray:
        """V b."""
        x = ((self._coarse * b) @ self._fine.T).ravel()[: self.N]
        x[self.gaps] = 0
        return x

    def adjoint_times(self, r: np.ndarray) -> np.ndarray:
        """Vᴴ r, for an r that is zero in the gaps."""
        blocks = np.zeros(len(self._a) * self.K, complex)
        blocks[: self.N] = r
        return (blocks.reshape(-1, self.K) @ self._fine.conj() * self._coarse.conj()).sum(axis=0)

    def gram(self, degree: int, conjugate: bool = True) -> list[np.ndarray]:
        """Vᴴ diag(n^k) V for k = 0..degree, which is 0 or 2. Without `conjugate`, Vᵀ for Vᴴ."""

        def moments(rows: np.ndarray, n: np.ndarray) -> list[np.ndarray]:
            left = rows.conj().T if conjugate else rows.T
            return [left @ (rows * n**k if k else rows) for k in range(degree + 1)]

        whole = self.N // self.K
        A, C = moments(self._coarse[:whole], self._a[:whole]), moments(self._fine, self._c)
        sums = [A[0] * C[0]]
        if degree:  # (a + c)^k, expanded
            sums += [A[1] * C[0] + A[0] * C[1], A[2] * C[0] + 2 * A[1] * C[1] + A[0] * C[2]]
        # Add the rows after the last whole block, and take out the gaps a few at a time.
        pieces = [(-1, self.gaps[i : i + 8192]) for i in range(0, len(self.gaps), 8192)]
        for sign, n in [(1, np.arange(whole * self.K, self.N)), *pieces]:
            if len(n):
                extra = moments(self._coarse[n // self.K] * self._fine[n % self.K], n[:, None])
                sums = [total + sign * part for total, part in zip(sums, extra)]
        return sums

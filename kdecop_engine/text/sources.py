"""The publications that the methods come from, for citing them."""

from typing import NamedTuple


class Publication(NamedTuple):
    """How a work is cited in a sentence, and its entry in a list of references."""

    authors: str
    year: int
    entry: str

    def __str__(self) -> str:
        return f"{self.authors} ({self.year})"


NAGLER = Publication(
    "Nagler",
    2018,
    "Nagler, T. (2018). kdecopula: An R package for the kernel estimation of bivariate copula "
    "densities. Journal of Statistical Software 84(7), 1–22. doi:10.18637/jss.v084.i07",
)
CHARPENTIER = Publication(
    "Charpentier et al.",
    2006,
    "Charpentier, A., Fermanian, J.-D. and Scaillet, O. (2006). The estimation of copulas: Theory "
    "and practice. In Copulas: From Theory to Application in Finance. Risk Books.",
)
DUONG = Publication(
    "Duong",
    2014,
    "Duong, T. (2014). ks: Kernel Smoothing. R package.",
)
GEENENS = Publication(
    "Geenens et al.",
    2017,
    "Geenens, G., Charpentier, A. and Paindaveine, D. (2017). Probit transformation for "
    "nonparametric kernel estimation of the copula density. Bernoulli 23(3), 1848–1873.",
)
GENEST = Publication(
    "Genest et al.",
    2009,
    "Genest, C., Rémillard, B. and Beaudoin, D. (2009). Goodness-of-fit tests for copulas: A "
    "review and a power study. Insurance: Mathematics and Economics 44, 199–213.",
)
GIJBELS = Publication(
    "Gijbels and Mielniczuk",
    1990,
    "Gijbels, I. and Mielniczuk, J. (1990). Estimating the density of a copula function. "
    "Communications in Statistics: Theory and Methods 19(2), 445–464.",
)
KALLENBERG = Publication(
    "Kallenberg and Ledwina",
    1999,
    "Kallenberg, W. C. M. and Ledwina, T. (1999). Data-driven rank tests for independence. Journal "
    "of the American Statistical Association 94, 285–301.",
)
KAUERMANN = Publication(
    "Kauermann and Schellhase",
    2014,
    "Kauermann, G. and Schellhase, C. (2014). Flexible pair-copula estimation in D-vines using "
    "bivariate penalized splines. Statistics and Computing 24(6), 1081–1100.",
)
RACINE = Publication(
    "Racine",
    2015,
    "Racine, J. S. (2015). Mixed data kernel copulas. Empirical Economics 48, 37–59.",
)
SANCETTA = Publication(
    "Sancetta and Satchell",
    2004,
    "Sancetta, A. and Satchell, S. (2004). The Bernstein copula and its applications to modeling "
    "and approximations of multivariate distributions. Econometric Theory 20(3), 535–562.",
)
SHAH = Publication(
    "Shah and Peters",
    2020,
    "Shah, R. D. and Peters, J. (2020). The hardness of conditional independence testing and the "
    "generalised covariance measure. Annals of Statistics 48(3), 1514–1538.",
)
WEN = Publication(
    "Wen and Wu",
    2020,
    "Wen, K. and Wu, X. (2020). Transformation-kernel estimation of copula densities. Journal of "
    "Business & Economic Statistics 38(1), 148–164. doi:10.1080/07350015.2018.1469999",
)
NAGLER_CZADO = Publication(
    "Nagler and Czado",
    2016,
    "Nagler, T. and Czado, C. (2016). Evading the curse of dimensionality in nonparametric density "
    "estimation with simplified vine copulas. Journal of Multivariate Analysis 151, 69–89.",
)

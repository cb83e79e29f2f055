"""The sources that the methods of a report may cite."""

_JASA = "Journal of the American Statistical Association"

# A text cites a source by its authors and year, as they stand here.
_SOURCES = {
    "Au and Beck, 2001": (
        "Au SK, Beck JL (2001). Estimation of small failure probabilities in high "
        "dimensions by subset simulation. Probabilistic Engineering Mechanics 16, "
        "263–277."
    ),
    "Barndorff-Nielsen, 1986": (
        "Barndorff-Nielsen OE (1986). Inference on full or partial parameters based on "
        "the standardized signed log likelihood ratio. Biometrika 73, 307–322."
    ),
    "Benjamini and Hochberg, 1995": (
        "Benjamini Y, Hochberg Y (1995). Controlling the false discovery rate: a "
        "practical and powerful approach to multiple testing. Journal of the Royal "
        "Statistical Society B 57, 289–300."
    ),
    "Benjamini and Yekutieli, 2001": (
        "Benjamini Y, Yekutieli D (2001). The control of the false discovery rate in "
        "multiple testing under dependency. Annals of Statistics 29, 1165–1188."
    ),
    "Benjamini and Yekutieli, 2005": (
        "Benjamini Y, Yekutieli D (2005). False discovery rate-adjusted multiple "
        f"confidence intervals for selected parameters. {_JASA} 100, 71–81."
    ),
    "Breiman, 2001": "Breiman L (2001). Random forests. Machine Learning 45, 5–32.",
    "Chatterjee, 2021": (
        f"Chatterjee S (2021). A new coefficient of correlation. {_JASA} 116, "
        "2009–2022."
    ),
    "Cox, 1972": (
        "Cox DR (1972). Regression models and life-tables. Journal of the Royal "
        "Statistical Society B 34, 187–220."
    ),
    "Dieterle et al., 2006": (
        "Dieterle F, Ross A, Schlotterbeck G, Senn H (2006). Probabilistic quotient "
        "normalization as robust method to account for dilution of complex biological "
        "mixtures. Application in 1H NMR metabonomics. Analytical Chemistry 78, "
        "4281–4290."
    ),
    "Ledwina, 1994": (
        "Ledwina T (1994). Data-driven version of Neyman's smooth test of fit. "
        f"{_JASA} 89, 1000–1005."
    ),
    "Newcombe, 2006": (
        "Newcombe RG (2006). Confidence intervals for an effect size measure based on "
        "the Mann–Whitney statistic. Part 2: asymptotic methods and evaluation. "
        "Statistics in Medicine 25, 559–573."
    ),
    "Neyman, 1937": (
        "Neyman J (1937). Smooth test for goodness of fit. Skandinavisk "
        "Aktuarietidskrift 20, 149–199."
    ),
    "Ritchie et al., 2006": (
        "Ritchie ME, Diyagama D, Neilson J, van Laar R, Dobrovic A, Holloway A, Smyth "
        "GK (2006). Empirical array quality weights in the analysis of microarray "
        "data. BMC Bioinformatics 7, 261."
    ),
    "Smyth, 2004": (
        "Smyth GK (2004). Linear models and empirical Bayes methods for assessing "
        "differential expression in microarray experiments. Statistical Applications "
        "in Genetics and Molecular Biology 3, Article 3."
    ),
    "von Schroeder, 2020": (
        "von Schroeder J (2020). Stable feature selection with applications to MALDI "
        "imaging mass spectrometry data. arXiv:2006.15077."
    ),
}


def cited_in(text: str) -> list[str]:
    """Return the whole reference of each source that a text cites, by author."""
    cited = (source for citation, source in _SOURCES.items() if citation in text)
    return sorted(cited, key=str.casefold)

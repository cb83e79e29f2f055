# Called by maldiquant.py, with a folder that holds mz.bin and spectra.bin, then
# SNIP's iterations and the half window.
# Prints the seconds for all steps, those for the mean spectrum's peaks, and their m/z.
suppressMessages(library(MALDIquant))
options(warn = -1)  # one real spectrum is empty
arguments <- commandArgs(trailingOnly = TRUE)
settings <- as.integer(arguments[2:3])
numbers <- function(name) {
  path <- file.path(arguments[1], name)
  readBin(path, "double", file.size(path) / 8)
}
mz <- numbers("mz.bin")
spectra <- apply(matrix(numbers("spectra.bin"), length(mz)), 2, createMassSpectrum, mass = mz)

flatten <- function(x) removeBaseline(x, method = "SNIP", iterations = settings[1])
pick <- function() {
  detectPeaks(flatten(averageMassSpectra(spectra)), halfWindowSize = settings[2], SNR = 10)
}
tabulate_peaks <- function() {
  channels <- match(mass(pick()), mz)
  sapply(flatten(spectra), function(each) intensity(each)[channels])
}
seconds <- function(job) sum(system.time(job())[1:2])

peaks <- mass(pick())
cat(seconds(tabulate_peaks), seconds(pick), peaks)

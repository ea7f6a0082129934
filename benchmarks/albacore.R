# Meyer and Millar's model. Arguments: the data file, and the draws to keep from each of four chains.
suppressMessages(library(rjags))
arguments <- commandArgs(TRUE)
record <- read.csv(arguments[1])
code <- "model {
  K ~ dlnorm(5.042905, 3.7603664) T(10, 1000)
  r ~ dlnorm(-1.38, 3.845) T(0.01, 1.2)
  per_q ~ dgamma(0.001, 0.001) T(0.5, 100)
  process ~ dgamma(3.785518, 0.010223)
  observation ~ dgamma(1.708603, 0.008613854)
  P[1] ~ dlnorm(0, process) T(0.001, 2)
  for (t in 2:n) {
    left[t] <- P[t - 1] + r * P[t - 1] * (1 - P[t - 1]) - catch[t - 1] / K
    P[t] ~ dlnorm(log(max(left[t], 0.001)), process) T(0.001, 2)
  }
  for (t in 1:n) { cpue[t] ~ dlnorm(log(K * P[t] / per_q), observation) }
  MSY <- r * K / 4
}"
starts <- lapply(1:4, function(chain) list(
  .RNG.name = "base::Mersenne-Twister", .RNG.seed = chain, r = 0.2 + 0.04 * chain,
  K = 320 - 20 * chain, per_q = 4, process = 300, observation = 100,
  P = record$cpue / record$cpue[1]
))
data <- list(n = nrow(record), catch = record$catch, cpue = record$cpue)
cpu <- function() sum(proc.time()[1:2])
began <- cpu()
model <- jags.model(textConnection(code), data, starts, n.chains = 4, n.adapt = 1000, quiet = TRUE)
update(model, 1000, progress.bar = "none")
draws <- coda.samples(model, c("r", "K", "MSY"), as.integer(arguments[2]), progress.bar = "none")
cat("seconds", cpu() - began, "\n")
cat("effective", min(effectiveSize(draws)), "\n")
cat("MSY", median(as.matrix(draws)[, "MSY"]), "\n")

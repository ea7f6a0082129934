suppressMessages(library(mgcv))
survey <- read.csv(commandArgs(TRUE)[1])
if (is.null(survey$age)) survey$age <- (survey$age_lower + survey$age_upper) / 2
if (is.null(survey$total)) survey <- transform(survey, positive = status, total = 1)
fit <- function() {
  gam(cbind(positive, total - positive) ~ s(age, bs = "ps", k = 20), binomial, survey,
      method = "REML")
}
cat("edf", sum(fit()$edf), "\n")
batches <- replicate(5, sum(system.time(for (i in 1:3) fit(), gcFirst = FALSE)[1:2]) / 3)
cat("seconds", median(batches), "\n")

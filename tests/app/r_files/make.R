# Writes the files of this folder: TZ=Europe/Berlin Rscript make.R
for (package in c("bit64", "data.table", "haven", "tibble", "xts")) loadNamespace(package)
a <- c(1.5, -2.25, 4, 0.5)
b <- c(7, 3.5, 9, 1.25)
ab <- cbind(a, b)
days <- as.Date(c("2020-01-01", "2020-03-30", "2020-07-01", "2020-12-31"))
midnights <- function(zone, hour = "00") .POSIXct(as.numeric(as.POSIXct(paste0(days, " ", hour, ":00"), zone)), "")
scale_of <- c("low", "mid", "high")

kinds <- data.frame(
  big = bit64::as.integer64(c("-5000000000", NA, "0", "7")),
  count = c(4L, NA, -1L, 2L), real = c(4, NA, -1, 2), sequence = 11:14, sorted = sort(b), spelled = as.character(c(5, 2, 9, 4)),
  day = data.table::as.IDate(days), stay = as.difftime(b, units = "days"),
  tokyo = as.POSIXct(paste(days, "08:30"), "Asia/Tokyo"), month = zoo::as.yearmon(days),
  site = factor(c("é", "b", NA, "b")), word = c("x", NA, iconv("Köln", "UTF-8", "latin1"), "x"),
  digits = factor(c(30, 10, 30, 20)), flag = c(TRUE, NA, FALSE, TRUE),
  grade = ordered(c("high", "low", NA, "mid"), scale_of), rank = ordered(c(10, 2, 2, 1)),
  coded = haven::labelled(c(3, 1, NA, 2), setNames(3:1, rev(scale_of))),
  partly = haven::labelled(c(3, 1, 5, 2), c(low = 1, high = 5))
)
kinds$z <- scale(b, 1, 2)
kinds$m <- ab
kinds$inner <- data.frame(a)
kinds$series <- ts(b, start = 1990)
kinds$items <- list(1, "a", NULL, 1:3)
kinds$bytes <- as.raw(1:4)
saveRDS(kinds, "kinds.rds")
saveRDS(kinds[2:18], "kinds_ascii.rds", ascii = TRUE, compress = FALSE)

saveRDS(version = 2, file = "tables.rds", list(
  tibble = tibble::tibble(a, b), data.table = data.table::data.table(a, b), matrix = ab,
  subset = data.frame(a = c(0, a), b = c(0, b))[-1, ], two = data.frame(a, b)[1:2, ],
  monthly = ts(ab, start = c(1999, 11), frequency = 12), quarterly = ts(ab, start = c(1999, 3), frequency = 4),
  daily = ts(ab, start = c(2001, 364), frequency = 365), annual = ts(ab, start = 1990), undated = ts(ab),
  single = ts(a, start = 1990), xts = xts::xts(ab, days), zoo = zoo::zoo(ab, days),
  xts_tokyo = xts::xts(ab, as.POSIXct(format(days), "Asia/Tokyo")),
  zoo_quarters = zoo::zoo(ab, zoo::as.yearqtr(1999.5 + 0:3 / 4)), zoo_years = zoo::zoo(ab, 1990:1993),
  named_days = data.frame(a, b, row.names = format(days)), named_years = data.frame(a, b, row.names = 1990:1993),
  matrix_years = `rownames<-`(ab, 1990:1993), named_words = data.frame(a, b, row.names = c("w", "x", "y", "z"))
))

zones <- c("UTC", "Europe/Berlin", "Europe/London", "America/Los_Angeles", "Asia/Kolkata", "Pacific/Auckland")
saveRDS(file = "no_zone.rds", data.frame(
  setNames(lapply(zones, midnights), zones), check.names = FALSE,
  noon = midnights("UTC", 12), london_noon = midnights("Europe/London", 12), close = midnights("America/New_York", 16)
))

table <- data.frame(a, b)
f <- compiler::cmpfun(function(x, ...) { for (i in x) if (i > 1) stop("no"); sum(x) })
place <- new.env(); place$self <- place; delayedAssign("later", a + 1, assign.env = place)
fit <- glm(a ~ b, gaussian, table); bytes <- as.raw(1:5); borrowed <- base::Negate
thing <- setClass("Thing", representation(x = "numeric"))(x = 1)
save(f, place, fit, bytes, borrowed, thing, table, file = "workspace.RData")

saveRDS(data.frame(a = 1:2e9), "sequence.rds")

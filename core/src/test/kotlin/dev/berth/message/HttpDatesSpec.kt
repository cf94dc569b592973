package dev.berth.message

import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.time.Instant
import java.time.format.DateTimeFormatter
import kotlin.random.Random

class HttpDatesSpec :
    FunSpec({
        val example = Instant.parse("1994-11-06T08:49:37Z")
        val now = Instant.parse("2026-06-01T00:00:00Z")

        test("formats an IMF-fixdate") {
            formatHttpDate(example.plusMillis(999)) shouldBe "Sun, 06 Nov 1994 08:49:37 GMT"
        }

        test("formats the years 0 to 9999 only") {
            val first = Instant.parse("0000-01-01T00:00:00Z")
            val last = Instant.parse("9999-12-31T23:59:59Z")
            for (instant in listOf(first, last)) parseHttpDate(formatHttpDate(instant)) shouldBe instant
            for (instant in listOf(first.minusSeconds(1), last.plusSeconds(1), Instant.MAX)) {
                shouldThrow<IllegalArgumentException> { formatHttpDate(instant) }
            }
        }

        test("parses all three forms") {
            listOf(
                "Sun, 06 Nov 1994 08:49:37 GMT",
                "Sunday, 06-Nov-94 08:49:37 GMT",
                "Sun Nov  6 08:49:37 1994",
                " mon, 6 nov 1994 08:49:37 gmt ",
            ).forEach { parseHttpDate(it, now) shouldBe example }
        }

        test("a two-digit year is at most 50 years ahead") {
            parseHttpDate("Sunday, 31-May-76 00:00:00 GMT", now) shouldBe Instant.parse("2076-05-31T00:00:00Z")
            parseHttpDate("Wednesday, 02-Jun-76 00:00:00 GMT", now) shouldBe Instant.parse("1976-06-02T00:00:00Z")
        }

        test("a leap second is the second before it") {
            parseHttpDate("Sat, 31 Dec 2016 23:59:60 GMT") shouldBe Instant.parse("2016-12-31T23:59:59Z")
        }

        test("anything else is null") {
            listOf(
                "",
                "0",
                "Sun, 31 Nov 1994 08:49:37 GMT",
                "Sun, 06 Now 1994 08:49:37 GMT",
                "Sun, 06 Nov 1994 24:49:37 GMT",
                "Sun, 06 Nov 1994 08:49:61 GMT",
                "Sun, 06 Nov 1994 08:49:37 PST",
            ).forEach { parseHttpDate(it) shouldBe null }
        }

        test("agrees with the platform") {
            val random = Random(1)
            repeat(500) {
                val instant = Instant.ofEpochSecond(random.nextLong(10_000_000_000))
                Instant.from(DateTimeFormatter.RFC_1123_DATE_TIME.parse(formatHttpDate(instant))) shouldBe instant
                parseHttpDate(formatHttpDate(instant)) shouldBe instant
            }
        }
    })

@file:JvmName("HttpDates")

package dev.berth.message

import java.time.DateTimeException
import java.time.Instant
import java.time.LocalDateTime
import java.time.ZoneOffset
import java.util.Locale

private const val START_OF_YEAR_0 = -62_167_219_200L
private const val START_OF_YEAR_10000 = 253_402_300_800L
private const val LAST_SECOND = 59
private const val CENTURY = 100
private const val YEARS_AHEAD = 50L

private val weekdays = listOf("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
private val months = listOf("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

private const val WEEKDAY = "(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun|(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day)"
private const val TIME = "([0-9]{2}:[0-9]{2}:(?:[0-5][0-9]|60))"
private val fixdateOrRfc850 =
    Regex("$WEEKDAY, ([0-9]{1,2})[ -]([a-z]{3})[ -]([0-9]{4}|[0-9]{2}) $TIME GMT", RegexOption.IGNORE_CASE)
private val asctime = Regex("$WEEKDAY ([a-z]{3}) {1,2}([0-9]{1,2}) $TIME ([0-9]{4})", RegexOption.IGNORE_CASE)

/**
 * Formats [instant] like `Sun, 06 Nov 1994 08:49:37 GMT`, dropping any fraction of a second.
 *
 * @throws IllegalArgumentException if its year is not from 0 to 9999.
 */
public fun formatHttpDate(instant: Instant): String {
    require(instant.epochSecond in START_OF_YEAR_0 until START_OF_YEAR_10000) {
        "An HTTP date needs a year from 0 to 9999, but was $instant"
    }
    return with(instant.atOffset(ZoneOffset.UTC)) {
        val date = "%02d %s %04d".format(Locale.ROOT, dayOfMonth, months[month.ordinal], year)
        "%s, %s %02d:%02d:%02d GMT".format(Locale.ROOT, weekdays[dayOfWeek.ordinal], date, hour, minute, second)
    }
}

/** Parses any of the three forms of RFC 9110 §5.6.7; null if [text] is none of them. A wrong weekday is ignored. */
public fun parseHttpDate(text: String): Instant? = parseHttpDate(text, Instant.now())

@JvmSynthetic
internal fun parseHttpDate(text: String, now: Instant): Instant? {
    val trimmed = text.trim()
    val fields = fixdateOrRfc850.matchEntire(trimmed)?.groupValues?.drop(1)?.iterator()?.run {
        DateFields(day = next(), month = next(), year = next(), time = next())
    } ?: asctime.matchEntire(trimmed)?.groupValues?.drop(1)?.iterator()?.run {
        DateFields(month = next(), day = next(), time = next(), year = next())
    }
    return try {
        fields?.toDateTime(now)?.toInstant(ZoneOffset.UTC)
    } catch (_: DateTimeException) {
        null
    }
}

private class DateFields(val day: String, val month: String, val year: String, val time: String) {
    fun toDateTime(now: Instant): LocalDateTime {
        if (year.length > 2) return inYear(year.toInt())
        // RFC 9110 §5.6.7: a two-digit year is never more than 50 years ahead.
        val latest = LocalDateTime.ofInstant(now, ZoneOffset.UTC).plusYears(YEARS_AHEAD)
        val date = inYear(latest.year - (latest.year - year.toInt()) % CENTURY)
        return if (date > latest) inYear(date.year - CENTURY) else date
    }

    private fun inYear(fullYear: Int): LocalDateTime {
        val (hour, minute, second) = time.split(':').map(String::toInt)
        val monthNumber = months.indexOfFirst { it.equals(month, ignoreCase = true) } + 1
        // java.time has no leap second.
        return LocalDateTime.of(fullYear, monthNumber, day.toInt(), hour, minute, minOf(second, LAST_SECOND))
    }
}

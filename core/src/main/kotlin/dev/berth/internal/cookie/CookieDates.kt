package dev.berth.internal.cookie

import java.time.DateTimeException
import java.time.Instant
import java.time.LocalDateTime
import java.time.Month
import java.time.ZoneOffset

private val delimiters = Regex("[\\x09\\x20-\\x2F\\x3B-\\x40\\x5B-\\x60\\x7B-\\x7E]+")
private val timeToken = Regex("^[0-9]{1,2}:[0-9]{1,2}:[0-9]{1,2}(?![0-9])")
private val dayToken = Regex("^[0-9]{1,2}(?![0-9])")
private val yearToken = Regex("^[0-9]{2,4}(?![0-9])")

/** The forgiving date parser of RFC 6265 §5.1.1; null if [text] names no date. */
internal fun parseCookieDate(text: String): Instant? = CookieDate().apply { text.split(delimiters).forEach(::take) }
    .toInstant()

private class CookieDate {
    private var time: List<Int>? = null
    private var day: Int? = null
    private var month: Month? = null
    private var year: Int? = null

    /** Gives [token] to the first field that is still open and that it fits. */
    fun take(token: String) {
        if (time == null) {
            time = timeToken.find(token)?.value?.split(':')?.map(String::toInt)
            if (time != null) return
        }
        if (day == null) {
            day = dayToken.find(token)?.value?.toInt()
            if (day != null) return
        }
        if (month == null) month = Month.entries.find { token.startsWith(it.name.take(3), ignoreCase = true) }
        if (year == null) year = yearToken.find(token)?.value?.toInt()
    }

    fun toInstant(): Instant? {
        val (hour, minute, second) = time ?: return null
        val day = day ?: return null
        val month = month ?: return null
        val year = year?.let(::withCentury)?.takeIf { it >= 1601 } ?: return null
        return try {
            LocalDateTime.of(year, month, day, hour, minute, second).toInstant(ZoneOffset.UTC)
        } catch (_: DateTimeException) {
            null
        }
    }

    private fun withCentury(year: Int) = when (year) {
        in 0..69 -> year + 2000
        in 70..99 -> year + 1900
        else -> year
    }
}

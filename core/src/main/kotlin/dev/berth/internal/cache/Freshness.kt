package dev.berth.internal.cache

import dev.berth.internal.http.ReceivedHead
import dev.berth.message.Headers
import dev.berth.message.parseHttpDate

private const val MAX_HEURISTIC_MILLIS = 24 * 3_600_000L

/** How far a clock may be set back, as by a time service, before ages are in doubt. */
private const val CLOCK_TOLERANCE_MILLIS = 1000

/** The three forms of RFC 9110 §5.6.7 exactly, since a date that is nearly right must count as past (RFC 9111 §5.3). */
private val STRICT_DATE = Regex("""\w{3}, \d\d \w{3} \d{4} .*|\w{6,9}, \d\d-\w{3}-\d\d .*|\w{3} \w{3} [ \d]\d .*""")

/** How old a response was when it came, and how old it may get (RFC 9111 §4.2). All in milliseconds. */
internal class Freshness(val receivedAt: Long, val initialAge: Long, val lifetime: Long) {
    /** §4.2.3. */
    fun ageAt(now: Long): Long = when {
        now < receivedAt - CLOCK_TOLERANCE_MILLIS -> maxOf(initialAge, lifetime)
        else -> initialAge + maxOf(0, now - receivedAt)
    }

    companion object {
        fun of(head: ReceivedHead, requestedAt: Long, receivedAt: Long): Freshness {
            val wholeSecond = receivedAt - receivedAt % 1000
            val date = dateIn(head.headers, "Date") ?: wholeSecond
            // §5.1: the first of a list, and nothing if that is invalid.
            val stated = head.headers.elements("Age").firstOrNull()?.let(::deltaMillis) ?: 0
            val initialAge = maxOf(wholeSecond - date, stated + maxOf(0, receivedAt - requestedAt))
            return Freshness(receivedAt, initialAge, lifetimeOf(head, date))
        }

        /** §4.2.1. `s-maxage` is for shared caches. */
        private fun lifetimeOf(head: ReceivedHead, date: Long): Long {
            val directives = CacheControl(head.headers)
            val lifetime = directives.millisOf("max-age") ?: when {
                "Expires" in head.headers -> (dateIn(head.headers, "Expires") ?: date) - date

                // §4.2.2: a tenth of the time that it has gone unchanged.
                allowsHeuristics(head.status, directives) ->
                    minOf((date - (dateIn(head.headers, "Last-Modified") ?: date)) / 10, MAX_HEURISTIC_MILLIS)

                else -> 0
            }
            return maxOf(0, lifetime)
        }

        private fun dateIn(headers: Headers, name: String): Long? =
            headers.only(name)?.takeIf(STRICT_DATE::matches)?.let(::parseHttpDate)?.toEpochMilli()
    }
}

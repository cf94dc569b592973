package dev.berth.cli.options

import dev.berth.message.HttpException
import dev.berth.message.Phase
import dev.berth.message.ResponseHead
import java.time.Instant
import java.time.ZonedDateTime
import java.time.format.DateTimeFormatter
import kotlin.time.Duration
import kotlin.time.Duration.Companion.minutes
import kotlin.time.Duration.Companion.seconds

/**
 * What is tried again, and when. The library's `maxRetries` does not fit: curl gives each attempt a whole
 * `--max-time`, and pauses without jitter.
 */
internal class RetryOptions : TransferGroup {
    private var fixedPause: Duration? = null
    private var retriesUnreachable = false

    var limit: Int = 0
        private set

    override val options = listOf(
        Valued("--retry", "count", "Try again after a timeout, 408, 429, 500, 502, 503 or 504") {
            limit = parseCount(it)
        },
        Valued("--retry-delay", "seconds", "The pause before each retry (default 1, doubling)") {
            fixedPause = parseSeconds(it)
        },
        Switch("--retry-connrefused", "Retry also when no connection can be made") { retriesUnreachable = it },
    )

    /** The pause after [head] when [made] retries have been made, or null if it is final. */
    fun pauseAfter(head: ResponseHead, made: Int): Duration? {
        if (made >= limit || head.status !in PASSING_STATUSES) return null
        val asked = retryAfter(head) ?: return backoff(made)
        return maxOf(asked, backoff(made)).takeIf { asked <= LONGEST_PAUSE }
    }

    /** The same for a [failure]. A lost connection counts only where the transfer [resumes]. */
    fun pauseAfter(failure: HttpException, made: Int, resumes: Boolean): Duration? {
        val isPassing = when (failure.kind) {
            HttpException.Kind.STATUS -> return failure.head?.let { pauseAfter(it, made) }
            HttpException.Kind.TIMEOUT, HttpException.Kind.UNKNOWN_HOST -> true
            HttpException.Kind.UNREACHABLE -> retriesUnreachable || (resumes && made > 0)
            HttpException.Kind.PROXY -> isProxyPassing(failure.phase)
            HttpException.Kind.CONNECTION_LOST -> resumes
            else -> false
        }
        return backoff(made).takeIf { isPassing && made < limit }
    }

    private fun isProxyPassing(phase: Phase) = phase == Phase.DNS || (phase == Phase.CONNECT && retriesUnreachable)

    private fun backoff(made: Int) = fixedPause ?: minOf(1.seconds * (1 shl minOf(made, 10)), LONGEST_PAUSE)

    /** RFC 9110 §10.2.3. */
    private fun retryAfter(head: ResponseHead): Duration? {
        val value = head.headers["Retry-After"] ?: return null
        val now = epochSecondOf(head.headers["Date"].orEmpty()) ?: Instant.now().epochSecond
        return (value.toLongOrNull() ?: epochSecondOf(value)?.minus(now))?.seconds
    }

    private fun epochSecondOf(date: String): Long? =
        runCatching { ZonedDateTime.parse(date, DateTimeFormatter.RFC_1123_DATE_TIME).toEpochSecond() }.getOrNull()

    private companion object {
        val PASSING_STATUSES = setOf(408, 429, 500, 502, 503, 504)
        val LONGEST_PAUSE = 10.minutes
    }
}

package dev.berth.internal.chain

import dev.berth.chain.RetryBudget
import dev.berth.event.CallEvent
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.CallStyle
import dev.berth.internal.engine.Link
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.time.after
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import dev.berth.message.parseHttpDate
import kotlinx.coroutines.delay
import java.time.Instant
import kotlin.math.pow
import kotlin.random.Random
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

/** Tries a call again after a passing failure or status, if that is safe and there is time. */
internal class Retrying(private val next: Link, private val budget: RetryBudget?) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        if (!request.options.mayRetry || call.style == CallStyle.STEPWISE) return next.send(call, request)
        return sendWithRetries(call, request)
    }

    private suspend fun sendWithRetries(call: Call, request: Request): StreamedResponse {
        var retries = 0
        budget?.deposit(request.url.origin)
        while (true) {
            fun Duration.ifAffordable() = takeIf {
                retries < request.options.maxRetries && request.isReplayable &&
                    call.clock.now().after(it) < call.deadline && budget?.withdraw(request.url.origin) != false
            }
            val pause = try {
                val response = next.send(call, request)
                val pause = pauseAfter(response, request, retries)?.ifAffordable() ?: return settled(call, response)
                response.body.source.discard()
                call.reporter.report(CallEvent.Type.RETRYING, response) { "in $pause after ${response.status}" }
                pause
            } catch (failure: HttpException) {
                // The call's own word too, since an interceptor may let another call's failure through.
                val isSafe = request.isSafeToRepeat || !(failure.serverMayHaveActed || call.serverMayHaveActed)
                val pause = backoff(request.options, retries).takeIf { failure.isPassing && isSafe }?.ifAffordable()
                    ?: throw failure
                call.reporter.report(CallEvent.Type.RETRYING, error = failure) { "in $pause after ${failure.kind}" }
                pause
            }
            call.withinDeadline { delay(pause) }
            retries++
        }
    }

    /** A body that is bound for memory is read here, so that losing it halfway can be retried too. */
    private suspend fun settled(call: Call, response: StreamedResponse): StreamedResponse =
        if (call.style == CallStyle.BUFFERED) StreamedResponse(response.buffer()) else response

    /** No status proves that the server did not act, so only a request that is safe to repeat gets a pause. */
    private fun pauseAfter(response: ResponseHead, request: Request, retries: Int): Duration? {
        val options = request.options
        if (response.status !in options.retryStatuses || !request.isSafeToRepeat) return null
        return maxOf(retryAfter(response.headers), backoff(options, retries)).takeIf { it <= options.maxRetryDelay }
    }
}

/** Whether the same request might well succeed a little later. */
internal val HttpException.isPassing: Boolean
    get() = when (kind) {
        HttpException.Kind.TIMEOUT, HttpException.Kind.UNKNOWN_HOST, HttpException.Kind.UNREACHABLE -> true
        HttpException.Kind.PROXY -> phase < Phase.PROXY
        HttpException.Kind.CONNECTION_LOST, HttpException.Kind.STREAM_RESET -> true
        else -> false
    }

/** Doubles with each retry, and is cut by up to half at random, so that clients which failed together part. */
internal fun backoff(options: CallOptions, retries: Int, random: Random = Random): Duration =
    minOf(options.retryDelay * 2.0.pow(minOf(retries, 60)), options.maxRetryDelay) * random.nextDouble(0.5, 1.0)

/** RFC 9110 §10.2.3. A date is measured against the server's own clock where it shows that. */
internal fun retryAfter(headers: Headers): Duration {
    val value = headers["Retry-After"]?.ifEmpty { null } ?: return Duration.ZERO
    if (value.all { it in '0'..'9' }) return value.toLongOrNull()?.seconds ?: Duration.INFINITE
    val date = parseHttpDate(value) ?: return Duration.ZERO
    val now = headers["Date"]?.let(::parseHttpDate) ?: Instant.now()
    return (date.toEpochMilli() - now.toEpochMilli()).coerceAtLeast(0).milliseconds
}

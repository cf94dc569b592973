package dev.berth.internal.sse

import dev.berth.HttpClient
import dev.berth.internal.chain.backoff
import dev.berth.internal.chain.isPassing
import dev.berth.internal.http.Fault
import dev.berth.internal.http.excerpt
import dev.berth.internal.http.protocolFault
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.time.after
import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import dev.berth.sse.EventStreamSettings
import dev.berth.sse.ServerSentEvent
import kotlinx.coroutines.flow.FlowCollector
import java.nio.ByteBuffer
import kotlin.time.Duration
import kotlin.time.Duration.Companion.hours
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.minutes
import kotlin.time.Duration.Companion.seconds

private const val EVENT_STREAM = "text/event-stream"
private const val LAST_EVENT_ID = "Last-Event-ID"
private const val READ_SIZE = 8 shl 10
private val DEFAULT_READ_TIMEOUT = 5.minutes
private val RETRY_BOUNDS = 100.milliseconds..1.hours

/** A stream that stayed open for this long was working, even if it had nothing to say. */
private val PROOF_OF_HEALTH = 10.seconds

/** One collection of an event stream, through all its connections (HTML standard, §9.2.3). */
internal class EventSource(
    private val client: HttpClient,
    private val request: Request,
    private val settings: EventStreamSettings,
    private val collector: FlowCollector<ServerSentEvent>,
) {
    private val options = client.optionsOf(request)
    private val reconnects =
        settings.maxReconnects > 0 && request.isReplayable && (options.safeToRepeat ?: request.isSafeToRepeat)
    private var lastId = request.headers[LAST_EVENT_ID].orEmpty()
    private var lastHead: ResponseHead? = null
    private var retry: Duration? = null
    private var fruitless = 0

    suspend fun run() {
        while (true) {
            val loss = connect() ?: return
            if (!reconnects || !loss.isPassing || fruitless == settings.maxReconnects) throw loss
            client.pause(pauseBefore(fruitless++, retry, options))
        }
    }

    /** What ended this connection, or null if the stream is over. Whatever the collector throws passes through. */
    private suspend fun connect(): HttpException? {
        var isAnswered = false
        return try {
            client.streamUncached(nextRequest()) { response ->
                isAnswered = true
                lastHead = response
                if (response.status == 204) null else follow(response)
            }
        } catch (failure: HttpException) {
            if (isAnswered || lastHead == null) throw failure
            failure.afterAnAnswer()
        }
    }

    private fun nextRequest(): Request = request.with {
        if (request.leavesOpen("Accept")) header("Accept", EVENT_STREAM)
        if (request.leavesOpen("Cache-Control")) header("Cache-Control", "no-cache")
        if (options.given.readTimeout == null) readTimeout = DEFAULT_READ_TIMEOUT
        try {
            if (lastId.isEmpty()) removeHeader(LAST_EVENT_ID) else header(LAST_EVENT_ID, lastId)
        } catch (cause: IllegalArgumentException) {
            val fault = Fault(Kind.PROTOCOL, "The last event's id cannot be sent back in a header", cause)
            throw checkNotNull(lastHead).failure(fault)
        }
    }

    private suspend fun follow(response: StreamedResponse): HttpException? {
        requireEventStream(response)
        val parser = EventParser(settings.maxEventBytes, lastId)
        val clock = response.transfer.threads.clock
        val healthyAt = clock.now().after(PROOF_OF_HEALTH)
        val loss = relay(response, parser)
        lastId = parser.lastId
        retry = parser.retry ?: retry
        if (parser.hasProgressed || loss?.kind == Kind.TIMEOUT || clock.now() >= healthyAt) fruitless = 0
        if (loss != null || !reconnects) return loss
        val message = "The stream ended with nothing new after maxReconnects, ${settings.maxReconnects} reconnections"
        return response.failure(Fault(Kind.CONNECTION_LOST, message))
    }

    /** Returns the failure of a read, or null at the body's end. */
    private suspend fun relay(response: StreamedResponse, parser: EventParser): HttpException? {
        val block = ByteArray(READ_SIZE)
        val head = ResponseHead(response)
        while (true) {
            val count = try {
                response.body.read(block)
            } catch (loss: HttpException) {
                return loss
            }
            if (count < 0) return null
            val input = ByteBuffer.wrap(block, 0, count)
            while (true) {
                val event = try {
                    parser.next(input) ?: break
                } catch (fault: Fault) {
                    response.body.fail(fault)
                }
                collector.emit(event.within(head))
            }
        }
    }

    private fun requireEventStream(head: StreamedResponse) {
        val type = head.contentType?.essence
        val fault = when {
            head.status != 200 -> Fault(Kind.STATUS, "The server answered ${head.status} instead of an event stream")
            type == null -> protocolFault("The response has no Content-Type, where $EVENT_STREAM is needed")
            type != EVENT_STREAM -> protocolFault("The Content-Type is ${excerpt(type)}, not $EVENT_STREAM")
            else -> return
        }
        head.refuse(fault)
    }
}

/** The server's [retry] or else `retryDelay`, and a growing backoff on top after [fruitless] reconnections. */
internal fun pauseBefore(fruitless: Int, retry: Duration?, options: CallOptions): Duration {
    val pause = retry?.coerceIn(RETRY_BOUNDS) ?: options.retryDelay
    return if (fruitless == 0) pause else pause + backoff(options, fruitless - 1)
}

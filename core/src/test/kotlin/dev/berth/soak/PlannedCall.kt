package dev.berth.soak

import dev.berth.HttpClient
import dev.berth.event.CallEvent
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import kotlinx.coroutines.Job
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.job
import kotlinx.coroutines.launch
import kotlinx.coroutines.withTimeoutOrNull
import java.io.ByteArrayOutputStream
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.TimeSource

internal const val ANSWERED = "answered"
internal const val CANCELLED = "cancelled"
internal const val LEFT = "left early"

/** One call, made as its [plan] says. */
internal class PlannedCall(val plan: Plan, private val client: HttpClient, private val request: Request) {
    private val events = AtomicInteger()

    @Volatile
    private var lastEvent: CallEvent? = null

    @Volatile
    private var cancellable: Job? = null

    val start = TimeSource.Monotonic.markNow()

    /** Returns [ANSWERED], [CANCELLED] or [LEFT], or throws the call's [HttpException]. A wrong answer is an error. */
    suspend fun make(): String = when (plan.givingUp) {
        GivingUp.CANCELS_IN_TIME -> withTimeoutOrNull(plan.patience) { call() } ?: CANCELLED
        GivingUp.CANCELS_AT_EVENT -> callUntilEvent()
        else -> call()
    }

    fun hear(event: CallEvent) {
        lastEvent = event
        if (events.getAndIncrement() == plan.point) cancellable?.cancel()
    }

    override fun toString(): String = "$plan, last heard of as \"$lastEvent\" on ${lastEvent?.transfer?.connection}"

    private suspend fun callUntilEvent(): String {
        var ending = CANCELLED
        coroutineScope {
            launch {
                cancellable = coroutineContext.job
                ending = call()
            }
        }
        return ending
    }

    private suspend fun call(): String = when (plan.style) {
        Style.BUFFERED -> client.send(request).let { response -> verified(response, response.bytes()) }

        Style.STREAMED -> client.stream(request) { readInPieces(it) }

        Style.STEPWISE -> client.connect(request).use { exchange ->
            if (leavesAt(0)) return LEFT
            val head = exchange.readHeaders()
            if (leavesAt(1) || leavesAt(2)) LEFT else verified(head, exchange.readBody())
        }
    }

    private suspend fun readInPieces(response: StreamedResponse): String {
        val body = ByteArrayOutputStream()
        val piece = ByteArray(64 shl plan.point % 8)
        var reads = 0
        while (!leavesAt(reads++)) {
            val count = response.body.read(piece)
            if (count < 0) return verified(response, body.toByteArray())
            body.write(piece, 0, count)
        }
        return LEFT
    }

    private fun leavesAt(step: Int) = plan.givingUp == GivingUp.WALKS_AWAY && plan.point % 3 == step

    private fun verified(head: ResponseHead, body: ByteArray): String {
        plan.requireOwn(head, body, request.method)
        return ANSWERED
    }
}

/** Fails unless [head] and [body] are the answer to this call, over its way. */
internal fun Plan.requireOwn(head: ResponseHead, body: ByteArray, method: String = "GET") {
    val isOwnHead = head.status == 200 && head.headers[SoakServer.NUMBER_HEADER] == "$number"
    check(isOwnHead && head.version == way.version) { "$this got ${head.statusLine} with ${head.headers}" }
    check(if (method == "HEAD") body.isEmpty() else body.contentEquals(answer())) { "$this got a wrong body" }
}

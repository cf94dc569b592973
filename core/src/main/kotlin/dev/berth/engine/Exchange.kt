package dev.berth.engine

import dev.berth.internal.auth.isFetchingToken
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.Link
import dev.berth.internal.http.Fault
import dev.berth.internal.threads.callOnEngine
import dev.berth.internal.threads.onEngine
import dev.berth.message.ByteSink
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.message.StreamedResponse
import dev.berth.message.writeTo
import kotlinx.coroutines.Job
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive
import kotlin.coroutines.ContinuationInterceptor

/**
 * One request, taken step by step. It holds a slot and a connection until the body has been read, a step fails or is
 * cancelled, or it is closed. Take one step at a time.
 */
public class Exchange internal constructor(private val call: Call, private val chain: Link) : AutoCloseable {
    private var response: StreamedResponse? = null
    private var failure: Throwable? = null

    /** The request, with the client's headers. */
    public val request: Request get() = call.request

    /** Sends the request and awaits the final head. A second call returns the same response. */
    public suspend fun readHeaders(): StreamedResponse {
        response?.let { return it }
        if (!isOnEngine()) return onEngine { readHeaders() }
        return step {
            val answer = chain.send(call, call.request).also { call.answer = it }
            (call.log?.observe(answer) ?: answer).also { response = it }
        }
    }

    /** The whole body, up to `maxBodyBytes`. It reads the headers first if need be. */
    public suspend fun readBody(): ByteArray =
        if (isOnEngine()) step { (response ?: readHeaders()).body.readRest() } else onEngine { readBody() }

    /** Hands the body to [sink] piece by piece, and returns its size. It reads the headers first if need be. */
    public suspend fun readBody(sink: ByteSink): Long = endingOnFailure { readHeaders().body.writeTo(sink) }

    /** Frees the slot, and closes the connection if a body is still on its way. It only signals. */
    override fun close(): Unit = call.end(call.latest?.failure?.takeIf { it.head?.transfer === response?.transfer })

    /** Without this, [readHeaders] takes the same step at the end of the chain, where a cache may have saved it. */
    internal suspend fun connect(prepare: suspend (Call) -> Unit): Unit = onEngine {
        step {
            prepare(call)
            call.connectAhead()
        }
    }

    /** All steps and the end at once, so that only the delivery of the result is left to the caller's thread. */
    internal suspend fun readWhole(): Response = call.threads.callOnEngine {
        awaitingLog { Response(readHeaders(), readBody()).also { close() } }
    }

    /** Gives [block] the response, and ends with it. */
    internal suspend fun <T> lend(block: suspend (StreamedResponse) -> T): T = awaitingLog {
        use { call.releasingOnCancellation(currentCoroutineContext()[Job]).use { endingOnFailure { runBlock(block) } } }
    }

    /** Gives [block] the response, and ends only if that fails. */
    internal suspend fun <T> keep(block: suspend (StreamedResponse) -> T): T = endingOnFailure { runBlock(block) }

    /** The response, whose closing ends the call. */
    internal suspend fun open(): StreamedResponse = call.client.engine.openResponses.handOut(call, readHeaders())

    private suspend inline fun <T> runBlock(block: suspend (StreamedResponse) -> T): T {
        val lent = readHeaders()
        try {
            return block(lent)
        } finally {
            lent.transfer.refusal?.keepExplanation()
        }
    }

    private suspend inline fun <T> awaitingLog(work: () -> T): T = try {
        work()
    } finally {
        call.log?.awaitWritten()
    }

    private fun fail(cause: Throwable) {
        failure = cause
        call.end(cause)
    }

    private inline fun <T> endingOnFailure(work: () -> T): T = try {
        work()
    } catch (cause: Throwable) {
        fail(cause)
        throw cause
    }

    private suspend inline fun <T> step(work: () -> T): T = endingOnFailure {
        check(failure == null) { "An earlier step of this exchange failed" }
        if (call.isRefused) refuseUnlessForToken()
        work().also { currentCoroutineContext().ensureActive() }
    }

    /** A call in flight may need a token to finish. */
    private suspend fun refuseUnlessForToken() {
        if (currentCoroutineContext().isFetchingToken) return
        throw call.failure(Fault(HttpException.Kind.CLOSED, "The client was shut down, and takes no new calls"))
    }

    private suspend inline fun isOnEngine() = currentCoroutineContext()[ContinuationInterceptor] === call.threads.engine

    private suspend fun <T> onEngine(step: suspend () -> T): T =
        endingOnFailure { call.threads.onEngine(step).also { currentCoroutineContext().ensureActive() } }
}

package dev.berth.engine

import dev.berth.internal.engine.Call
import dev.berth.internal.engine.Link
import dev.berth.internal.threads.callOnEngine
import dev.berth.internal.threads.onEngine
import dev.berth.message.ByteSink
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.message.StreamedResponse
import dev.berth.message.writeTo
import kotlinx.coroutines.Job
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive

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
    public suspend fun readHeaders(): StreamedResponse = response ?: step { sendRequest() }

    /** The whole body, up to `maxBodyBytes`. It reads the headers first if need be. */
    public suspend fun readBody(): ByteArray = step { (response ?: sendRequest()).body.bytes() }

    /** Hands the body to [sink] piece by piece, and returns its size. It reads the headers first if need be. */
    public suspend fun readBody(sink: ByteSink): Long = endingOnFailure { readHeaders().body.writeTo(sink) }

    /** Frees the slot, and closes the connection if a body is still on its way. It only signals. */
    override fun close(): Unit = call.end(call.latest?.failure?.takeIf { it.head?.transfer === response?.transfer })

    internal suspend fun connect(prepare: suspend (Call) -> Unit): Unit = step {
        prepare(call)
        call.reserve()
    }

    /** All steps and the end at once, so that only the delivery of the result is left to the caller's thread. */
    internal suspend fun readWhole(): Response = call.threads.callOnEngine {
        awaitingLog { endingOnFailure { sendRequest().let { Response(it, it.body.readRest()) } }.also { close() } }
    }

    /** Gives [block] the response, and ends with it. */
    internal suspend fun <T> lend(block: suspend (StreamedResponse) -> T): T = awaitingLog {
        use { call.releasingOnCancellation(currentCoroutineContext()[Job]).use { endingOnFailure { runBlock(block) } } }
    }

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

    private suspend inline fun sendRequest(): StreamedResponse {
        val answer = chain.send(call, call.request).also { call.answer = it }
        return (call.log?.observe(answer) ?: answer).also { response = it }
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

    private suspend inline fun <T> step(crossinline work: suspend () -> T): T = endingOnFailure {
        check(failure == null) { "An earlier step of this exchange failed" }
        call.threads.onEngine { endingOnFailure { work() } }.also { currentCoroutineContext().ensureActive() }
    }
}

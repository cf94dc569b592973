package dev.berth.message

import dev.berth.internal.body.ArraySource
import dev.berth.internal.body.BodySource
import dev.berth.internal.body.ProvidedSource
import dev.berth.internal.body.RefusedResponse
import dev.berth.internal.http.Fault
import dev.berth.internal.http.ReceivedHead
import kotlinx.coroutines.flow.Flow
import java.io.InputStream

/**
 * A response whose body is still to be read. It is released when the block, exchange or call that gave it ends, so only
 * one from `openStream` needs closing.
 */
public class StreamedResponse internal constructor(head: ResponseHead, source: BodySource) :
    ResponseHead(head),
    AutoCloseable {
    /** A response in memory as a streamed one, which is what an interceptor returns. */
    public constructor(response: Response) : this(response, ArraySource(response.bytes()))

    /** The decoded body. It can be read once. */
    public val body: ResponseBody = ResponseBody(this, source)

    /**
     * The connection itself, if the server switched protocols: by a 101 to a request with an `Upgrade` header, or by a
     * 2xx to CONNECT. It holds no slot, has no timeouts, and is closed when this response is released.
     */
    public val upgraded: ByteStream? get() = transfer.upgraded

    /** Reads the rest of the body into memory. */
    public suspend fun buffer(): Response = Response(this, body.bytes())

    /**
     * This response if its status is 2xx. Otherwise throws; see [HttpException.response] for the body. One from
     * `openStream` is closed instead, with its body unread, since its holder may never get to see it.
     */
    @Throws(HttpException::class)
    public fun ensureSuccess(): StreamedResponse = if (isSuccess) this else refuse(statusFault())

    /** This response with other [headers], for an interceptor to return. Read the body through only one of the two. */
    public fun withHeaders(headers: Headers): StreamedResponse {
        val changed = ReceivedHead(version, status, reason, headers)
        return withHead(ResponseHead(request, changed, transfer, history))
    }

    /**
     * This head over another body, for an interceptor to return. [stream] is read on a thread that may block, and
     * closed however the call ends. It must have exactly a given [length], which replaces any `Content-Length`.
     */
    @JvmOverloads
    public fun withBody(stream: InputStream, length: Long? = null): StreamedResponse =
        over(ProvidedSource.of(this, stream, length))

    /** As the other [withBody]. [chunks] is collected once, in the reader's context, and may read this [body]. */
    @JvmSynthetic
    public fun withBody(chunks: Flow<ByteArray>, length: Long? = null): StreamedResponse =
        over(ProvidedSource(this, chunks, length))

    /** Gives up the rest of the body. It only signals, so any thread may call it. */
    override fun close(): Unit = body.close()

    /** Fails because of what the head says. The failure gains the start of the body before that is released. */
    @JvmSynthetic
    internal fun refuse(fault: Fault): Nothing {
        val failure = failure(fault, Phase.HEADERS)
        if (body.source.isHeldOpen) close() else transfer.refusal = RefusedResponse(this, failure)
        throw failure
    }

    internal fun after(earlier: List<ResponseHead>): StreamedResponse =
        if (earlier.isEmpty()) this else withHead(ResponseHead(this, earlier + history))

    private fun withHead(head: ResponseHead) = StreamedResponse(head, body.source).also { it.body.continueFrom(body) }

    private fun over(source: BodySource): StreamedResponse {
        val changed = headers.newBuilder().remove("Content-Length")
        source.length?.let { changed.add("Content-Length", it.toString()) }
        return StreamedResponse(withHeaders(changed.build()), source)
    }
}

package dev.berth.internal.chain

import dev.berth.internal.body.BytesBody
import dev.berth.internal.body.Content
import dev.berth.internal.bytes.BLOCK_SIZE
import dev.berth.internal.coding.gzipped
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.Link
import dev.berth.internal.engine.bodyFault
import dev.berth.internal.threads.onWorker
import dev.berth.message.Request
import dev.berth.message.RequestBody
import dev.berth.message.StreamedResponse
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive
import java.io.ByteArrayOutputStream

/** Sends request bodies in gzip where `compressRequest` asks for it. */
internal class Compressing(private val next: Link) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        val body = request.body
        return if (body != null && request.options.compressRequest && request.leavesOpen("Content-Encoding")) {
            sendCompressed(call, request, body)
        } else {
            next.send(call, request)
        }
    }

    private suspend fun sendCompressed(call: Call, request: Request, body: RequestBody): StreamedResponse =
        next.send(call, call.withinDeadline { compress(request, body, open(call, body)) })

    private suspend fun open(call: Call, body: RequestBody): Content = try {
        body.open()
    } catch (failure: Throwable) {
        currentCoroutineContext().ensureActive()
        throw call.failure(bodyFault(failure))
    }

    private suspend fun compress(request: Request, body: RequestBody, content: Content): Request {
        if (content.length == 0L) return request.copy(body = OpenedBody(body, content) { it })
        val size = body.bytes?.size
        val compressed = when {
            size == null -> OpenedBody(body, content, Content::gzipped)
            size <= BLOCK_SIZE -> inMemory(content.gzipped(), body.contentType)
            else -> onWorker { inMemory(content.gzipped(), body.contentType) }
        }
        val headers = request.headers.newBuilder().remove("Content-Length").add("Content-Encoding", "gzip")
        return request.copy(headers = headers.build(), body = compressed)
    }

    private suspend fun inMemory(content: Content, contentType: String?): RequestBody {
        val whole = ByteArrayOutputStream()
        content.writer.writeTo { bytes, offset, length -> whole.write(bytes, offset, length) }
        return BytesBody(whole.toByteArray(), contentType)
    }
}

/** [original] in a [coding]. It was opened to learn whether it is empty, and its first sending uses that. */
private class OpenedBody(
    private val original: RequestBody,
    private var opened: Content?,
    private val coding: (Content) -> Content,
) : RequestBody(original.contentType) {
    override val isReplayable: Boolean get() = original.isReplayable

    override suspend fun open(): Content = coding(opened?.also { opened = null } ?: original.open())
}

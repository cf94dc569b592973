package dev.berth.internal.event

import dev.berth.event.CallLogger
import dev.berth.internal.body.BodySource
import dev.berth.internal.charset.ContentSniffer
import dev.berth.internal.charset.decodeText
import dev.berth.internal.http.HIDDEN
import dev.berth.internal.http.bodyWithoutSecrets
import dev.berth.internal.http.extractMediaType
import dev.berth.internal.http.fieldWithoutSecrets
import dev.berth.internal.http.printable
import dev.berth.internal.threads.Threads
import dev.berth.internal.threads.onEngine
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.MediaType
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.isActive
import kotlinx.coroutines.launch
import kotlinx.coroutines.withTimeoutOrNull
import java.io.ByteArrayOutputStream
import kotlin.coroutines.CoroutineContext
import kotlin.time.Duration.Companion.nanoseconds
import kotlin.time.Duration.Companion.seconds

/** Writes the message of one call. It keeps the caller's [context], which may carry an MDC. */
internal class CallLog(private val logger: CallLogger, private val threads: Threads, context: CoroutineContext) {
    private val context = context.minusKey(Job)
    private val startedAt = threads.clock.now()
    private val bodyStart = ByteArrayOutputStream(0)
    private var bodySize = 0L

    @Volatile
    private var writing: Job? = null

    /** [response] with a body that this log sees as it is read. */
    fun observe(response: StreamedResponse): StreamedResponse {
        val source = response.body.source
        val shown = if (logger.level == CallLogger.Level.BODIES) logger.maxBodyBytes else 0
        val observed = object : BodySource by source {
            override suspend fun read(into: ByteArray, offset: Int, length: Int): Int {
                val count = source.read(into, offset, length)
                if (count > 0) {
                    bodyStart.write(into, offset, minOf(count, shown - bodyStart.size()))
                    bodySize += count
                }
                return count
            }
        }
        return StreamedResponse(response, observed)
    }

    fun write(request: Request, head: ResponseHead?, failure: Throwable?) {
        val millis = (threads.clock.now() - startedAt).nanoseconds.inWholeMilliseconds
        writing = CoroutineScope(context + threads.worker).launch {
            runCatching {
                val lines = listOf("$request: ${outcome(request, head, failure, millis)}") + details(request, head)
                logger.log.accept(lines.joinToString("\n", transform = ::printable))
            }
        }
    }

    /** So that a message stands before what the caller logs next, and a short program does not end without it. */
    suspend fun awaitWritten() {
        if (currentCoroutineContext().isActive) threads.onEngine { withTimeoutOrNull(PATIENCE) { writing?.join() } }
    }

    private fun outcome(request: Request, head: ResponseHead?, failure: Throwable?, millis: Long): String {
        val source = head?.url?.takeIf { it != request.url }?.let { " from ${it.redacted()}" }.orEmpty()
        val cached = head?.cacheStatus?.let { " (cache $it)" }.orEmpty()
        val answer = head?.let { "${it.status}$source$cached, " }.orEmpty()
        return answer + when {
            failure == null -> "$bodySize bytes in $millis ms"

            failure is CancellationException -> "cancelled after $millis ms"

            // The messages of others, and a quotation of a body, may hold anything.
            failure !is HttpException -> "failed after $millis ms with ${failure.javaClass.name}"

            failure.kind == HttpException.Kind.DECODING -> "failed after $millis ms with DECODING"

            else -> "failed after $millis ms with ${failure.kind}: ${failure.message}"
        }
    }

    private fun details(request: Request, head: ResponseHead?): List<String> {
        if (logger.level == CallLogger.Level.LINE) return emptyList()
        val last = head?.request ?: request
        val sent = head?.transfer?.sentHead?.headers ?: last.headers
        val requestLines = fields(sent) + listOfNotNull(requestBody(request))
        val responseLines = head?.let {
            fields(it.headers) + listOfNotNull(body(it.contentType, bodyStart.toByteArray(), bodySize))
        }
        return requestLines.map { "> $it" } + responseLines.orEmpty().map { "< $it" }
    }

    private fun fields(headers: Headers) = headers.map { (name, value) ->
        "$name: ${if (name.lowercase() in logger.secretNames) HIDDEN else fieldWithoutSecrets(name, value)}"
    }

    private fun requestBody(request: Request): String? {
        val body = request.body?.takeIf { logger.level == CallLogger.Level.BODIES } ?: return null
        val bytes = body.bytes ?: return "(a streamed body)"
        val type = extractMediaType(listOfNotNull(request.headers["Content-Type"] ?: body.contentType))
        return body(type, bytes.copyOf(minOf(bytes.size, logger.maxBodyBytes)), bytes.size.toLong())
    }

    private fun body(type: MediaType?, start: ByteArray, size: Long): String? {
        if (start.isEmpty()) return null
        val sniffer = ContentSniffer(type, start)
        if (!sniffer.isText) return "($size bytes that are not text)"
        val text = bodyWithoutSecrets(decodeText(start, sniffer.charset), logger.secretNames)
        return text.replace(LINE_BREAKS, " ") + if (size > start.size) " (and ${size - start.size} bytes more)" else ""
    }

    private companion object {
        val PATIENCE = 1.seconds
        val LINE_BREAKS = Regex("[\r\n]\\s*")
    }
}

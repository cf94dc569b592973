package dev.berth.message

import dev.berth.internal.body.BodyLines
import dev.berth.internal.body.BodySource
import dev.berth.internal.body.JsonParser
import dev.berth.internal.body.parseOrExplain
import dev.berth.internal.bytes.BLOCK_SIZE
import dev.berth.internal.bytes.limit
import dev.berth.internal.http.Fault
import dev.berth.internal.http.bodyTooLarge
import dev.berth.internal.http.limitFault
import dev.berth.internal.threads.onEngine
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.ensureActive
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.withContext
import kotlinx.serialization.DeserializationStrategy
import kotlinx.serialization.modules.SerializersModule
import kotlinx.serialization.serializer
import java.io.IOException
import java.nio.charset.Charset
import java.nio.file.Files
import java.nio.file.Path

/**
 * A body as it arrives. Nothing is read ahead of the caller, so a slow reader slows the server. One coroutine reads
 * at a time. Reaching the end, failing, or being cancelled during a read frees the connection and the slot.
 */
public class ResponseBody internal constructor(private val head: ResponseHead, internal val source: BodySource) :
    AutoCloseable {
    private val options get() = head.request.options
    private var delivered = 0L
    private var hasLostBytes = false

    @get:JvmSynthetic
    internal val isStarted: Boolean get() = delivered > 0

    @PublishedApi
    @get:JvmSynthetic
    internal val serializers: SerializersModule get() = options.jsonFormat.serializersModule

    /** The number of bytes in all, if the server gave it and no coding changes it. */
    public val length: Long? get() = source.length

    /** Reads at least one and at most [length] bytes into [into], and returns their count, or -1 at the end. */
    public suspend fun read(into: ByteArray, offset: Int = 0, length: Int = into.size - offset): Int {
        require(offset >= 0 && length > 0 && length <= into.size - offset) { "The range is empty or not in the array" }
        return reading { readSome(into, offset, length) }
    }

    /** The rest of the body, up to `maxBodyBytes`. */
    public suspend fun bytes(): ByteArray = reading { readRest() }

    /** As [bytes], for a caller who is on the engine and will not come back after a cancellation. */
    @JvmSynthetic
    internal suspend fun readRest(): ByteArray {
        requireIntact()
        val rest = source.length?.minus(delivered) ?: return bytesOfUnknownLength()
        requireWithin(options.maxBufferedBytes.toLong(), rest)
        return bytesOfLength(rest.toInt())
    }

    /** The rest of the body as [Response.text] reads it. */
    public suspend fun text(charset: Charset? = null): String = Response(head, bytes()).text(charset)

    /** The rest of the body as [Response.json] reads it. */
    @JvmSynthetic
    public suspend inline fun <reified T> json(): T = json(serializers.serializer<T>())

    /** The rest of the body as [Response.json] reads it with [deserializer]. */
    @JvmSynthetic
    public suspend fun <T> json(deserializer: DeserializationStrategy<T>): T =
        Response(head, bytes()).json(deserializer)

    /** The rest of the body in pieces as they arrive, each a new array. */
    public fun chunks(): Flow<ByteArray> = flow {
        writeTo { bytes, offset, length -> emit(bytes.copyOfRange(offset, offset + length)) }
    }

    /**
     * The lines of the body, which LF, CRLF or CR end. One of more than [maxLength] characters fails the call.
     * Unless [charset] is given it is found as [Response.charset] is, but no line waits for a declaration after it.
     */
    public fun lines(charset: Charset? = null, maxLength: Int = 8 shl 20): Flow<String> = flow {
        val splitter = BodyLines(head.contentType, charset)
        fun requireShort(length: Int) {
            if (length > maxLength) fail(limitFault("A line is longer than maxLength, $maxLength characters"))
        }
        writeTo { bytes, offset, length ->
            for (line in splitter.feed(bytes, offset, length)) emit(line.also { requireShort(it.length) })
            requireShort(splitter.pendingLength)
        }
        for (line in splitter.finish()) emit(line.also { requireShort(it.length) })
    }

    /**
     * What [parser] makes of each of the [lines] that is not blank. A failure ends the call as [Response.parse] does,
     * and names the line.
     */
    @JvmOverloads
    public fun <T> parseLines(parser: BodyParser<T>, maxLength: Int = 8 shl 20): Flow<T> = flow {
        var number = 0L
        lines(maxLength = maxLength).collect { line ->
            number++
            // Files that were joined leave their byte-order marks in the middle.
            val text = line.removePrefix("\uFEFF")
            if (text.isNotBlank()) emit(head.parseOrExplain(parser, text, { "line $number of the body" }, ::fail))
        }
    }

    /** The values of a JSON Lines body as they arrive, read by the `jsonFormat` setting. See [parseLines]. */
    @JvmSynthetic
    public inline fun <reified T> jsonLines(maxLength: Int = 8 shl 20): Flow<T> =
        jsonLines(serializers.serializer<T>(), maxLength)

    /** The values of a JSON Lines body as they arrive, read by the `jsonFormat` setting and [deserializer]. */
    @JvmSynthetic
    public fun <T> jsonLines(deserializer: DeserializationStrategy<T>, maxLength: Int = 8 shl 20): Flow<T> =
        parseLines(JsonParser(options.jsonFormat, deserializer), maxLength)

    /** Hands the rest of the body to [sink], and returns how many bytes that was. */
    public suspend fun writeTo(sink: ByteSink): Long {
        val before = delivered
        // It starts small, since a stream that mostly waits should hold little.
        var block = ByteArray(FIRST_BLOCK_SIZE)
        while (true) {
            val count = read(block)
            if (count < 0) return delivered - before
            sink.write(block, 0, count)
            if (count == block.size && count < BLOCK_SIZE) block = ByteArray(count * GROWTH)
        }
    }

    /** Writes the rest of the body to [file], replacing its content, and returns how many bytes that was. */
    public suspend fun writeTo(file: Path): Long = withContext(head.transfer.threads.worker) {
        try {
            Files.newOutputStream(file).use { output -> writeTo(output::write) }
        } catch (failure: HttpException) {
            throw failure
        } catch (cause: IOException) {
            fail(Fault(HttpException.Kind.LOCAL_IO, "Could not write $file: $cause", cause))
        }
    }

    /** Gives up the rest of the body. It only signals, so any thread may call it. */
    override fun close(): Unit = source.close()

    /** Goes on where [earlier], which has the same source, has stopped. */
    @JvmSynthetic
    internal fun continueFrom(earlier: ResponseBody) {
        delivered = earlier.delivered
    }

    /** A cancelled caller drops what was read for it, so the rest must not pass for the whole. */
    private suspend inline fun <T> reading(noinline read: suspend () -> T): T {
        requireIntact()
        try {
            return head.transfer.threads.onEngine(read).also { currentCoroutineContext().ensureActive() }
        } catch (cancellation: CancellationException) {
            hasLostBytes = true
            close()
            throw cancellation
        }
    }

    private suspend inline fun readSome(into: ByteArray, offset: Int, length: Int): Int {
        if (delivered == 0L) requireWithin(options.maxStreamedBytes, source.length ?: 0)
        val count = source.read(into, offset, length)
        if (count > 0) delivered += count
        requireWithin(options.maxStreamedBytes, delivered)
        return count
    }

    /** A head alone must not make the client set much aside, so a large array waits until part of it has come. */
    private suspend fun bytesOfLength(length: Int): ByteArray {
        val start = if (length > MAX_ON_TRUST) bytesOfLength(length / TRUST_FACTOR) else null
        return (start?.copyOf(length) ?: ByteArray(length)).also { fill(it, start?.size ?: 0) }
    }

    private suspend fun bytesOfUnknownLength(): ByteArray {
        val blocks = ArrayList<ByteArray>()
        var total = 0L
        var size = FIRST_BLOCK_SIZE
        do {
            val block = ByteArray(size).also { blocks += it }
            val count = fill(block)
            total += count
            requireWithin(options.maxBufferedBytes.toLong(), total)
            size = minOf(size * GROWTH, BLOCK_SIZE)
        } while (count == block.size)
        val whole = ByteArray(total.toInt())
        var at = 0
        for (block in blocks) {
            val count = minOf(block.size, whole.size - at)
            block.copyInto(whole, at, 0, count)
            at += count
        }
        return whole
    }

    private suspend fun fill(bytes: ByteArray, from: Int = 0): Int {
        var filled = from
        while (filled < bytes.size) {
            val count = readSome(bytes, filled, bytes.size - filled)
            if (count < 0) break
            filled += count
        }
        return filled
    }

    private fun requireIntact() {
        if (hasLostBytes) fail(Fault(HttpException.Kind.CLOSED, "The body was closed when a read was cancelled"))
    }

    private fun requireWithin(limit: Long, size: Long) {
        if (size > limit) fail(bodyTooLarge(limit))
    }

    internal fun fail(fault: Fault): Nothing {
        close()
        throw head.failure(fault)
    }

    private companion object {
        private const val FIRST_BLOCK_SIZE = 1 shl 10
        private const val GROWTH = 4
        private const val MAX_ON_TRUST = 1 shl 20
        private const val TRUST_FACTOR = 32
    }
}

package dev.berth.internal.cache

import dev.berth.internal.body.BodySource
import dev.berth.internal.time.NEVER
import kotlinx.coroutines.launch
import kotlinx.coroutines.withTimeoutOrNull
import kotlin.time.Duration.Companion.milliseconds

/** The longest body that is kept in the record with its head, which saves a second value. */
private const val MAX_INLINE_BYTES = 16 shl 10

/** Stores a body as its caller reads it. Only one that has come to its end is given to [complete]. */
internal class StoringSource(
    private val source: BodySource,
    private val access: StoreAccess,
    private val urlKey: String,
    private val fetch: Fetch,
    private val complete: CacheEntries.(StoredBody, BlockWriter?) -> Unit,
) : BodySource {
    private var block = ByteArray(minOf(source.length ?: 1024, STORED_BLOCK_SIZE.toLong()).toInt())
    private var filled = 0
    private var total = 0L

    @Volatile
    private var writer: BlockWriter? = null

    @Volatile
    private var isStoring = true

    override val length: Long? = source.length

    /** Nobody reads a body that is known to be empty. */
    suspend fun start(): StoringSource = apply {
        if (length == 0L) finish()
        fetch.idleSince = access.call.clock.now()
    }

    override suspend fun read(into: ByteArray, offset: Int, length: Int): Int {
        fetch.idleSince = NEVER
        try {
            val count = source.read(into, offset, length)
            keep(into, offset, offset + count)
            if (isStoring && (count < 0 || total == this.length)) finish()
            return count
        } catch (failure: Throwable) {
            stop(Fetch.Outcome.of(failure))
            throw failure
        } finally {
            fetch.idleSince = access.call.clock.now()
        }
    }

    /** The body of a redirect is not wanted, but the redirect is stored only with it. */
    override suspend fun discard() {
        withTimeoutOrNull(DISCARD_PATIENCE) {
            val scrap = ByteArray(MAX_INLINE_BYTES / 4)
            runCatching { while (isStoring && total <= MAX_INLINE_BYTES) read(scrap, 0, scrap.size) }
        }
        stop(Fetch.Outcome.UNSHAREABLE)
        source.discard()
    }

    override fun close() {
        stop(Fetch.Outcome.ABANDONED)
        source.close()
    }

    private suspend fun keep(bytes: ByteArray, from: Int, until: Int) {
        var at = from
        while (isStoring && at < until) {
            val hasRoom = filled < STORED_BLOCK_SIZE || access.perform { writeBlock() } == true
            if (!hasRoom) return stop(Fetch.Outcome.UNSHAREABLE)
            if (filled == block.size) block = block.copyOf(minOf(4 * filled + 1, STORED_BLOCK_SIZE))
            val count = minOf(until - at, block.size - filled)
            bytes.copyInto(block, filled, at, at + count)
            at += count
            filled += count
            total += count
        }
    }

    private fun CacheEntries.writeBlock(): Boolean {
        val out = writer ?: beginBody(urlKey, length ?: total)?.let(access::owned)?.also { writer = it }
        return out?.append(block, filled).also { filled = 0 } == true
    }

    private suspend fun finish() {
        access.perform {
            if (total <= MAX_INLINE_BYTES) return@perform complete(StoredBody(block.copyOf(filled)), null)
            if (writeBlock()) writer?.use { complete(StoredBody(total, null, it.key), it) }
        }
        stop(Fetch.Outcome.STORED)
    }

    private fun stop(outcome: Fetch.Outcome) {
        if (!isStoring) return
        isStoring = false
        fetch.end(outcome)
        writer?.let { access.launch { it.close() } }
    }

    private companion object {
        val DISCARD_PATIENCE = 250.milliseconds
    }
}

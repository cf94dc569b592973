package dev.berth.internal.cache

import dev.berth.cache.CacheStore
import dev.berth.internal.threads.Threads
import java.io.FileInputStream
import java.io.FileNotFoundException
import java.io.InputStream
import java.nio.file.Files
import java.nio.file.Path
import java.util.concurrent.ExecutionException
import java.util.concurrent.Future
import java.util.concurrent.FutureTask
import java.util.concurrent.atomic.AtomicLong

/**
 * A file for each value, written aside and renamed into place, whose modification time is that of its last use. There
 * is no journal to damage and no lock, so processes can share a folder. A read needs no index: that serves eviction
 * alone, and is built in the background.
 */
internal class DiskStore(parent: Path, maxBytes: Long) : CacheStore {
    private val folder = CacheFolder(parent)
    private val index = LruIndex(maxBytes)
    private val secret = lazy { savedSecret() ?: newSecret() }
    private val writtenSinceScan = AtomicLong()
    private var latestScan: Future<*>? = null

    @Volatile
    private var isClosed = false

    override fun secret(): ByteArray {
        ensureScan()
        runCatching(::saveSecret)
        return secret.value.clone()
    }

    override fun read(key: String): InputStream? {
        val file = folder.fileOf(key).toFile()
        val size = file.length()
        if (size == 0L) return null.also { index.forget(key) }
        file.setLastModified(System.currentTimeMillis())
        delete(index.use(key, size))
        return try {
            FileInputStream(file)
        } catch (_: FileNotFoundException) {
            null
        }
    }

    override fun write(key: String, minLength: Long): CacheStore.Draft? =
        if (minLength > index.maxBytes) null else FileDraft(key)

    /** By the folder and not the index, which lacks what another process has stored. */
    override fun remove(prefix: String) {
        for (key in if (isStoreKey(prefix)) listOf(prefix) else folder.keysWith(prefix)) {
            Files.deleteIfExists(folder.fileOf(key))
            index.forget(key)
        }
        if (prefix.isEmpty()) scan()
    }

    /** Least recently used first, so that reading them in turn keeps their order. */
    override fun keys(): List<String> =
        folder.keysWith("").mapNotNull(folder::describe).sortedBy { it.usedAt }.map { it.key }

    override fun size(): Long {
        try {
            ensureScan().get()
        } catch (failure: ExecutionException) {
            throw failure.cause ?: failure
        }
        return index.bytes
    }

    override fun close() {
        isClosed = true
    }

    private fun savedSecret(): ByteArray? =
        runCatching { folder.secretFile.takeIf { Files.size(it) == 32L }?.let(Files::readAllBytes) }.getOrNull()

    /** Another process may have saved its own meanwhile. Each then finds only what it stores itself. */
    private fun saveSecret() {
        val bytes = secret.value
        if (folder.secretFile.toFile().length() == 32L) return
        val draft = folder.newDraftFile()
        try {
            folder.create(draft).use { it.write(bytes) }
            folder.rename(draft, folder.secretFile)
        } finally {
            Files.deleteIfExists(draft)
        }
    }

    @Synchronized
    private fun ensureScan(): Future<*> = latestScan ?: inBackground {
        folder.deleteOthersDrafts()
        scan()
    }

    /** To learn of other processes' values. The cost is spread over the bytes that were written. */
    private fun rescanAfter(written: Long) {
        if (writtenSinceScan.addAndGet(written) < index.maxBytes / RESCANS_PER_FILL) return
        writtenSinceScan.set(0)
        synchronized(this) { if (ensureScan().isDone) inBackground(::scan) }
    }

    private fun inBackground(work: Runnable) =
        FutureTask(work, Unit).also(Threads.TRANSIENT::runOnWorker).also { latestScan = it }

    private fun scan() {
        val known = index.keys()
        val present = folder.keysWith("").toSet()
        (known - present).filter { folder.describe(it) == null }.forEach(index::forget)
        val found = (present - known).asSequence().takeWhile { !isClosed }.mapNotNull(folder::describe)
        val sizes = found.sortedBy { it.usedAt }.associate { it.key to it.size }
        if (!isClosed) delete(index.addOlder(sizes))
    }

    private fun delete(keys: List<String>) = keys.forEach { folder.fileOf(it).toFile().delete() }

    private inner class FileDraft(private val key: String) : CacheStore.Draft {
        private val file = folder.newDraftFile()
        private val output = folder.create(file)
        private var size = 0L
        private var isCommitted = false

        override fun append(bytes: ByteArray): Boolean {
            if (!index.reserve(bytes.size.toLong())) return false
            size += bytes.size
            output.write(bytes)
            return true
        }

        override fun commit() {
            output.close()
            saveSecret()
            // The file system's own stamps lag behind the clock that reads are stamped by.
            file.toFile().setLastModified(System.currentTimeMillis())
            folder.rename(file, folder.fileOf(key))
            isCommitted = true
            delete(index.use(key, size))
            rescanAfter(size)
        }

        override fun close() {
            index.release(size)
            if (isCommitted) return
            runCatching(output::close)
            Files.deleteIfExists(file)
        }
    }

    private companion object {
        const val RESCANS_PER_FILL = 8
    }
}

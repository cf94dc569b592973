package dev.berth.internal.download

import dev.berth.internal.charset.decodeSavedText
import java.io.IOException
import java.nio.ByteBuffer
import java.nio.channels.FileChannel
import java.nio.file.Files
import java.nio.file.LinkOption.NOFOLLOW_LINKS
import java.nio.file.Path
import java.nio.file.StandardCopyOption
import java.nio.file.StandardOpenOption
import java.nio.file.attribute.FileTime
import java.time.Instant

/**
 * The two files beside a target that hold an unfinished download: its bytes, and the record of what they are. A record
 * is written only while the bytes are empty, so whenever a process dies, it describes them or is absent. It blocks.
 */
internal class PartialFile(named: Path) : AutoCloseable {
    /** A link is followed, so that it stays a link. */
    private val target = if (Files.isSymbolicLink(named) && Files.exists(named)) named.toRealPath() else named
    private val stem = stemOf(target)
    val path: Path = target.resolveSibling(stem + PART)
    private val recordPath = target.resolveSibling(stem + RECORD)
    private val locked = openLocked()
    val channel: FileChannel = locked.channel

    var size: Long = channel.size()
        private set

    fun readRecord(): ResumeRecord? {
        if (!Files.exists(recordPath) || Files.size(recordPath) > MAX_RECORD_SIZE) return null
        return ResumeRecord.decode(decodeSavedText(Files.readAllBytes(recordPath)))
    }

    fun startOver(record: ResumeRecord?) {
        Files.deleteIfExists(recordPath)
        truncate(0)
        if (record != null) Files.write(recordPath, record.encode().toByteArray(), StandardOpenOption.CREATE_NEW)
    }

    fun truncate(newSize: Long) {
        channel.truncate(newSize)
        size = newSize
    }

    fun append(bytes: ByteArray, offset: Int, length: Int) {
        val buffer = ByteBuffer.wrap(bytes, offset, length)
        while (buffer.hasRemaining()) size += channel.write(buffer, size)
    }

    /** Puts the file in the target's place, with the permissions of the one that it replaces. */
    fun publish(modified: Instant?) {
        channel.force(true)
        // Not every file system has times and permissions to set, and the content matters more.
        runCatching { modified?.let { Files.setLastModifiedTime(path, FileTime.from(it)) } }
        runCatching { Files.setPosixFilePermissions(path, Files.getPosixFilePermissions(target)) }
        Files.move(path, target, StandardCopyOption.ATOMIC_MOVE)
        Files.deleteIfExists(recordPath)
        channel.close()
    }

    /** Leaves nothing behind if nothing was fetched. */
    override fun close() = locked.use {
        if (channel.isOpen && size == 0L) listOf(recordPath, path).forEach(Files::deleteIfExists)
    }

    /** The target's name, or a shorter one that stands for it if the file system has no room for the suffix. */
    private fun stemOf(target: Path): String {
        val name = "${target.fileName}"
        val longest = target.resolveSibling(name + RECORD)
        // Neither holds for a name that is too long.
        if (Files.notExists(longest, NOFOLLOW_LINKS) || Files.exists(longest, NOFOLLOW_LINKS)) return name
        return name.take(KEPT_OF_LONG_NAME).trimEnd(Char::isHighSurrogate) + "-" + sha256(name).take(HASH_DIGITS)
    }

    private fun openLocked(): LockedFile {
        if (Files.isDirectory(target)) throw IOException("it is a directory")
        if (Files.exists(target) && !Files.isRegularFile(target)) throw IOException("it is not a regular file")
        return LockedFile.open(path) ?: throw IOException("another download is writing it")
    }

    private companion object {
        const val PART = ".berth-part"
        const val RECORD = ".berth-resume"
        const val KEPT_OF_LONG_NAME = 24
        const val HASH_DIGITS = 32
        const val MAX_RECORD_SIZE = 1 shl 20
    }
}

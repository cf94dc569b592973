package dev.berth.download

import dev.berth.message.decodeSavedText
import java.io.IOException
import java.nio.ByteBuffer
import java.nio.channels.FileChannel
import java.nio.file.Files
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
    val path: Path = sibling("berth-part")
    private val recordPath = sibling("berth-resume")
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

    private fun sibling(extension: String): Path = target.resolveSibling("${target.fileName}.$extension")

    private fun openLocked(): LockedFile {
        if (Files.isDirectory(target)) throw IOException("it is a directory")
        if (Files.exists(target) && !Files.isRegularFile(target)) throw IOException("it is not a regular file")
        return LockedFile.open(path) ?: throw IOException("another download is writing it")
    }

    private companion object {
        const val MAX_RECORD_SIZE = 1 shl 20
    }
}

package dev.berth.internal.download

import java.nio.channels.FileChannel
import java.nio.channels.OverlappingFileLockException
import java.nio.file.FileAlreadyExistsException
import java.nio.file.Files
import java.nio.file.LinkOption.NOFOLLOW_LINKS
import java.nio.file.Path
import java.nio.file.StandardOpenOption.READ
import java.nio.file.StandardOpenOption.WRITE
import java.nio.file.attribute.BasicFileAttributes
import java.util.concurrent.ConcurrentHashMap

/** A file that one holder has open, among the threads of this process and among processes. It blocks. */
internal class LockedFile private constructor(private val path: Path, val channel: FileChannel) : AutoCloseable {
    override fun close() {
        try {
            channel.close()
        } finally {
            held.remove(path)
        }
    }

    companion object {
        /** Asked before opening: on POSIX, closing any descriptor of a file drops the process's lock on it. */
        private val held: MutableSet<Path> = ConcurrentHashMap.newKeySet()

        /** Creates [file] if need be. Null if it has another holder. */
        fun open(file: Path): LockedFile? {
            val path = file.toAbsolutePath().parent.toRealPath().resolve(file.fileName)
            if (!held.add(path)) return null
            var locked: LockedFile? = null
            try {
                locked = lock(path)?.let { LockedFile(path, it) }
                return locked
            } finally {
                if (locked == null) held.remove(path)
            }
        }

        private fun lock(path: Path): FileChannel? {
            runCatching { Files.createFile(path) }.onFailure { if (it !is FileAlreadyExistsException) throw it }
            val identity = identityOf(path)
            val channel = FileChannel.open(path, READ, WRITE, NOFOLLOW_LINKS)
            // A file system without locks throws an IOException, and goes unguarded.
            val isLocked = runCatching { channel.tryLock() != null }.getOrElse { it !is OverlappingFileLockException }
            // The last holder may have renamed the file between our opening and locking it.
            if (isLocked && runCatching { identityOf(path) == identity }.getOrDefault(false)) return channel
            channel.close()
            return null
        }

        private fun identityOf(path: Path): Any? =
            Files.readAttributes(path, BasicFileAttributes::class.java, NOFOLLOW_LINKS).fileKey()
    }
}

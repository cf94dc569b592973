package dev.berth.internal.cache

import dev.berth.internal.platform.ownerOnly
import dev.berth.internal.platform.restrictAcl
import java.io.OutputStream
import java.nio.channels.Channels
import java.nio.file.Files
import java.nio.file.LinkOption
import java.nio.file.NoSuchFileException
import java.nio.file.Path
import java.nio.file.StandardCopyOption
import java.nio.file.StandardOpenOption.CREATE_NEW
import java.nio.file.StandardOpenOption.WRITE
import java.nio.file.attribute.BasicFileAttributes
import java.util.UUID

private const val VALUE_SUFFIX = ".berth"
private const val DRAFT_SUFFIX = ".berth-draft"

/** The names of a disk store's files. Nothing that is named otherwise is ever read or deleted. It blocks. */
internal class CacheFolder(parent: Path) {
    class Listed(val key: String, val size: Long, val usedAt: Long)

    private val root = parent.resolve("berth-cache-1")
    private val draftPrefix by lazy { randomHalfKey() }

    val secretFile: Path = root.resolve("secret")

    fun fileOf(key: String): Path {
        require(isStoreKey(key)) { "A key has 64 hexadecimal digits" }
        return root.resolve(key.take(2)).resolve(key + VALUE_SUFFIX)
    }

    fun newDraftFile(): Path = root.resolve(draftPrefix + randomHalfKey() + DRAFT_SUFFIX)

    /** Makes [file], and the folders above it if they are missing, as they are after someone has deleted them. */
    fun create(file: Path): OutputStream = inFolderOf(file) {
        Channels.newOutputStream(Files.newByteChannel(file, setOf(CREATE_NEW, WRITE), *ownerOnly(file, "rw-")))
    }.also { runCatching { restrictAcl(file) } }

    fun rename(draft: Path, file: Path) {
        inFolderOf(file) { Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE) }
    }

    fun keysWith(prefix: String): List<String> {
        val shards = if (prefix.length >= 2) listOf(prefix.take(2)) else namesIn(root).filter { it.length == 2 }
        return shards.flatMap { shard ->
            keysIn(root.resolve(shard), VALUE_SUFFIX).filter { it.startsWith(shard) && it.startsWith(prefix) }
        }
    }

    fun describe(key: String): Listed? = runCatching {
        Files.readAttributes(fileOf(key), BasicFileAttributes::class.java, LinkOption.NOFOLLOW_LINKS)
    }.getOrNull()?.takeIf { it.isRegularFile }?.let { Listed(key, it.size(), it.lastModifiedTime().toMillis()) }

    /** Those that a killed process left. One that lives loses only the value that it was writing. */
    fun deleteOthersDrafts() = keysIn(root, DRAFT_SUFFIX).filterNot { it.startsWith(draftPrefix) }
        .forEach { runCatching { Files.deleteIfExists(root.resolve(it + DRAFT_SUFFIX)) } }

    private fun keysIn(folder: Path, suffix: String) =
        namesIn(folder).filter { it.endsWith(suffix) }.map { it.removeSuffix(suffix) }.filter(::isStoreKey)

    private fun namesIn(folder: Path) = folder.toFile().list()?.asList().orEmpty()

    private inline fun <T> inFolderOf(file: Path, action: () -> T): T = try {
        action()
    } catch (_: NoSuchFileException) {
        Files.createDirectories(file.parent, *ownerOnly(file, "rwx"))
        action()
    }
}

internal fun randomHalfKey(): String = UUID.randomUUID().toString().replace("-", "")

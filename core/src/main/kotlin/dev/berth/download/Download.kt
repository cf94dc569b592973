@file:JvmName("Downloads")

package dev.berth.download

import dev.berth.HttpClient
import dev.berth.internal.download.Checksum
import dev.berth.internal.download.Downloader
import dev.berth.internal.platform.KEPT_FOR_COMPATIBILITY
import dev.berth.internal.settings.requireAtLeast
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.SettingsDsl
import kotlinx.coroutines.withContext
import java.nio.file.Path

/** A finished download. */
public class Download internal constructor(
    /** Where the file is. */
    public val file: Path,
    /** Its size in bytes. */
    public val size: Long,
    /** How many of those an earlier download had left, and did not have to be fetched. */
    public val resumedFrom: Long,
    /** The head of the last response. */
    public val head: ResponseHead,
)

/** What a download has beside the settings of its request. */
@SettingsDsl
public class DownloadSettings internal constructor() {
    internal var checksum: Checksum? = null

    /** How many times in a row it resumes without getting further, pausing as `retryDelay` says. 0 never resumes. */
    public var maxResumes: Int = 5

    /** Requires the file's hash by [algorithm], such as `SHA-256`, to be [hex]. */
    public fun checksum(algorithm: String, hex: String) {
        checksum = Checksum(algorithm, hex)
    }

    @PublishedApi
    @Deprecated(KEPT_FOR_COMPATIBILITY)
    internal fun requireValidFor(request: Request): Unit = check(request)

    internal fun check(request: Request) {
        maxResumes.requireAtLeast(0, "maxResumes")
        require("Range" !in request.headers) { "A download sets Range itself" }
    }
}

/**
 * Saves the body of [request]'s response as [file], byte for byte as served. It is written beside [file] and renamed
 * when whole, so an existing file is never harmed. After a failure, cancellation or crash, what was fetched stays,
 * and the next download of the same URL to the same file goes on from there. A status other than 2xx fails the call.
 */
public suspend fun HttpClient.download(
    request: Request,
    file: Path,
    configure: DownloadSettings.() -> Unit = {},
): Download = try {
    val settings = DownloadSettings().apply(configure)
    settings.check(request)
    val prepared = runHooks(request)
    withContext(threads.worker) { Downloader(this@download, prepared, file, settings).run() }
} finally {
    request.body?.release()
}

/** As the other [download], with a plain GET of [url]. */
public suspend fun HttpClient.download(url: String, file: Path, configure: DownloadSettings.() -> Unit = {}): Download =
    download(request(url), file, configure)

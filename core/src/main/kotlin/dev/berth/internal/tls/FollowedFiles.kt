package dev.berth.internal.tls

import dev.berth.event.CallEvent
import dev.berth.internal.event.EventReporter
import dev.berth.internal.http.summary
import dev.berth.transport.TlsSettings
import java.nio.file.Files
import java.nio.file.Path
import java.nio.file.attribute.BasicFileAttributes

/** Replaces a [TlsClient] when the files of its [settings] change. The new one resumes none of its sessions. */
internal class FollowedFiles(first: TlsClient, private var settings: TlsSettings, private val setting: String) {
    private val files = settings.loads.flatMap { it.files }.distinct()

    /** Null at first, since the files may have changed just after they were read. */
    private var seen: List<Any?>? = null

    @Volatile
    var latest: TlsClient = first
        private set

    /** It blocks. */
    fun current(reporter: EventReporter): TlsClient {
        runCatching(::reloadIfChanged).fold(
            { isNew -> if (isNew) reporter.report(CallEvent.Type.TLS_FILES_RELOADED) { setting } },
            { cause -> reporter.report(CallEvent.Type.RELOAD_FAILED, error = cause) { "$setting: ${cause.summary}" } },
        )
        return latest
    }

    @Synchronized
    private fun reloadIfChanged(): Boolean {
        val stamps = files.map(::stampOf)
        if (stamps == seen) return false
        seen = stamps
        val fresh = TlsSettings(settings).apply {
            roots = emptyList()
            followFiles = false
            loads.forEach { it.read(this) }
        }
        if (fresh.roots == settings.roots && fresh.identity?.chain == settings.identity?.chain) return false
        latest = TlsClient(fresh, setting)
        settings = fresh
        return true
    }

    /** Through symbolic links, which Kubernetes swaps while the files behind them keep their size and time. */
    private fun stampOf(file: Path): Any? = runCatching {
        val attributes = Files.readAttributes(file, BasicFileAttributes::class.java)
        listOf(file.toRealPath(), attributes.fileKey(), attributes.lastModifiedTime(), attributes.size())
    }.getOrNull()
}

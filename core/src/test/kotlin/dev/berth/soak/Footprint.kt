package dev.berth.soak

import com.sun.management.UnixOperatingSystemMXBean
import dev.berth.testing.awaitThat
import java.lang.management.ManagementFactory
import javax.management.ObjectName

/** What the process holds at one moment, after a full collection. */
internal class Footprint {
    private val heap: Long
    private val objects: Map<String, Int>
    private val descriptors =
        (ManagementFactory.getOperatingSystemMXBean() as UnixOperatingSystemMXBean).openFileDescriptorCount
    private val threads = Thread.getAllStackTraces().keys.associate { it.id to it.name }

    init {
        val histogram = liveHistogram()
        heap = histogram.trim().substringAfterLast(' ').toLong()
        objects = BERTH_ROW.findAll(histogram).associate { it.groupValues[2] to it.groupValues[1].toInt() }
        check(objects.isNotEmpty()) { "The class histogram shows none of Berth's classes" }
    }

    /** Waits until the process is back here, and says how near. An open client may keep its selector and threads. */
    suspend fun awaitReturn(isClientOpen: Boolean): String {
        var now = this
        try {
            awaitThat("all is released") { Footprint().also { now = it }.excessOver(this, isClientOpen).isEmpty() }
        } catch (failure: AssertionError) {
            throw AssertionError("Left behind: ${now.excessOver(this, isClientOpen)}", failure)
        }
        return "%+d descriptors, %+d threads, %+d KiB of heap".format(
            now.descriptors - descriptors,
            now.threadsSince(this).size,
            (now.heap - heap) / 1024,
        )
    }

    private fun excessOver(before: Footprint, isClientOpen: Boolean): List<String> = buildList {
        val moreDescriptors = descriptors - before.descriptors
        if (moreDescriptors > if (isClientOpen) SELECTOR_DESCRIPTORS else 0) add("$moreDescriptors descriptors")
        if (heap - before.heap > HEAP_NOISE) add("${heap - before.heap} bytes of heap")
        addAll(threadsSince(before).filterNot { isClientOpen && it.startsWith("berth-") })
        for ((type, count) in objects) {
            val more = count - (before.objects[type] ?: 0)
            val allowed = if (isClientOpen && type.endsWith(".http2.Field")) FIELDS_OF_A_CONNECTION else OBJECT_NOISE
            if (more > allowed) add("$more of $type")
        }
    }

    /** Without the threads of kotlinx.coroutines, which the whole process shares. */
    private fun threadsSince(before: Footprint): List<String> = (threads - before.threads.keys).values
        .filterNot { it.startsWith("DefaultDispatcher") || it.startsWith("kotlinx.coroutines") }

    private companion object {
        const val SELECTOR_DESCRIPTORS = 3

        /** Spare buffers, classes loaded late, and the platform's caches. */
        const val HEAP_NOISE = 8 shl 20

        /** The constants of a class loaded late. */
        const val OBJECT_NOISE = 24

        /** Two full HPACK tables, which an open client at times still refers to, for no known reason. */
        const val FIELDS_OF_A_CONNECTION = 256

        val BERTH_ROW = Regex("""(\d+) +\d+ +(dev\.berth\.(?!soak|testing)\S+)""")

        /** A row of instances, bytes and name for each class, and a last row that ends with the total of bytes. */
        fun liveHistogram(): String = ManagementFactory.getPlatformMBeanServer().invoke(
            ObjectName("com.sun.management:type=DiagnosticCommand"),
            "gcClassHistogram",
            arrayOf<Any>(emptyArray<String>()),
            arrayOf(Array<String>::class.java.name),
        ) as String
    }
}

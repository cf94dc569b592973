package dev.berth.bench.faults

import dev.berth.bench.LOOPBACK
import dev.berth.bench.dismiss
import dev.berth.bench.findProgram
import dev.berth.bench.startTethered
import java.nio.file.Files

/** HAProxy on [port], before the instances on [instancePort] of [hosts]. It listens a moment after it was made. */
internal class Haproxy(port: Int, hosts: List<String>, instancePort: Int) : AutoCloseable {
    private val folder = Files.createTempDirectory("berth-bench-")
    private val configuration = """
        global
            maxconn 2000
            quiet
        listen service
            bind $LOOPBACK:$port
            mode http
            balance leastconn
            http-reuse always
            timeout connect 1s
            timeout client 30s
            timeout server 10s
            timeout check 2s
            retries 3
            retry-on all-retryable-errors
            option redispatch 1
            option httpchk GET /health
            default-server check inter 500ms fall 2 rise 2 observe layer7 error-limit 5 on-error mark-down
    """.trimIndent()
    private val servers = hosts.joinToString("") { "    server $it $it:$instancePort\n" }
    private val file = Files.writeString(folder.resolve("haproxy.cfg"), "$configuration\n$servers")
    private val process = startTethered(folder, "${findProgram("haproxy")}", "-db", "-f", "$file")

    override fun close() = process.dismiss()
}

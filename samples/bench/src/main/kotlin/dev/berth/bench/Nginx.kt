package dev.berth.bench

import java.net.InetAddress
import java.net.ServerSocket
import java.net.Socket
import java.nio.file.Files
import kotlin.time.TimeSource

internal const val LOOPBACK = "127.0.0.1"

// The shell's input ends when this JVM does, even by SIGKILL, which no shutdown hook would see.
private const val TETHER = $$"""
    "$1" -p "$2" -c nginx.conf -e stderr &
    server=$!
    trap '' INT TERM HUP
    read -r _
    kill "$server" 2>/dev/null
    wait "$server"
    rm -rf "$2"
"""

/** One nginx worker on loopback, serving the body of [scenario]. */
internal class Nginx(private val scenario: Scenario) : AutoCloseable {
    val port = ServerSocket(0, 1, InetAddress.getByName(LOOPBACK)).use { it.localPort }

    private val process = start()

    init {
        runCatching { awaitListening() }.onFailure { close() }.getOrThrow()
    }

    override fun close() = process.dismiss()

    private fun start(): Process {
        val program = checkNotNull(findProgram("nginx")) { "nginx is not installed, or not on the PATH" }
        val folder = Files.createTempDirectory("berth-bench-")
        Files.write(Files.createDirectory(folder.resolve("root")).resolve(scenario.name), scenario.body)
        Files.writeString(folder.resolve("nginx.conf"), configuration())
        return ProcessBuilder("sh", "-c", TETHER, "sh", "$program", "$folder")
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start()
    }

    private fun awaitListening() {
        val deadline = TimeSource.Monotonic.markNow() + PATIENCE
        while (runCatching { Socket(LOOPBACK, port).close() }.isFailure) {
            check(deadline.hasNotPassedNow()) { "nginx did not listen on port $port within $PATIENCE" }
            Thread.sleep(20)
        }
    }

    // Idle clients keep their connections between rounds, so there is room for those of all.
    private fun configuration() = """
        daemon off;
        master_process off;
        pid nginx.pid;
        events { worker_connections ${2 * scenario.callers * (CLIENTS.size + 1) + 64}; }
        http {
            access_log off;
            keepalive_requests 1000000000;
            keepalive_timeout 1h;
            open_file_cache max=16;
            client_body_temp_path body;
            proxy_temp_path proxy;
            fastcgi_temp_path fastcgi;
            uwsgi_temp_path uwsgi;
            scgi_temp_path scgi;
            server {
                listen $LOOPBACK:$port;
                root root;
            }
        }
    """
}

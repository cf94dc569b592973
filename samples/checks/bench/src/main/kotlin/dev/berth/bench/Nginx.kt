package dev.berth.bench

import java.net.Socket
import java.nio.file.Files
import java.nio.file.Path
import kotlin.time.Duration
import kotlin.time.TimeSource
import kotlin.time.toKotlinDuration

internal const val LOOPBACK = "127.0.0.1"
internal const val CIPHER_SUITE = "TLS_AES_128_GCM_SHA256"

/** Counts of connections, without those that asked for the counts. */
internal class ConnectionCounts(val open: Int, val accepted: Int)

/** One nginx worker on loopback. It serves [workload] to one client, so its counters are that client's. */
internal class Nginx(private val workload: Workload, private val certificate: Certificate? = null) : AutoCloseable {
    private val ports = freePorts(2)
    private val statusPort = ports[1]
    private var questions = 0

    val port = ports[0]
    val folder: Path = Files.createTempDirectory("berth-bench-")

    private val process = start()

    init {
        runCatching { awaitListening() }.onFailure { close() }.getOrThrow()
        if (workload.hasOwnCore) process.children().forEach { pin(it.pid(), SERVER_CORE) }
    }

    fun connections(): ConnectionCounts = Socket(LOOPBACK, statusPort).use { socket ->
        questions++
        socket.soTimeout = PATIENCE.inWholeMilliseconds.toInt()
        socket.getOutputStream().write("GET / HTTP/1.0\r\n\r\n".toByteArray())
        val page = socket.getInputStream().readAllBytes().decodeToString().substringAfter("\r\n\r\n")
        val (open, accepted) = Regex("\\d+").findAll(page).map { it.value }.toList()
        ConnectionCounts(open.toInt() - 1, accepted.toInt() - questions)
    }

    /** What the server has used so far, in steps of 10 ms on Linux; null where the system does not tell. */
    fun cpuTime(): Duration? =
        process.children().findFirst().flatMap { it.info().totalCpuDuration() }.orElse(null)?.toKotlinDuration()

    override fun close() = process.dismiss()

    private fun start(): Process {
        Files.write(Files.createDirectory(folder.resolve("root")).resolve("body"), workload.body())
        certificate?.let { Files.writeString(folder.resolve("server.pem"), it.pem) }
        Files.writeString(folder.resolve("nginx.conf"), configuration())
        return startTethered(folder, "${findProgram("nginx")}", "-p", "$folder", "-c", "nginx.conf", "-e", "stderr")
    }

    private fun awaitListening() {
        val deadline = TimeSource.Monotonic.markNow() + PATIENCE
        while (runCatching { connections() }.isFailure) {
            check(deadline.hasNotPassedNow()) { "nginx did not listen on port $statusPort within $PATIENCE" }
            Thread.sleep(10)
        }
    }

    private fun configuration() = $$"""
        daemon off;
        master_process off;
        pid nginx.pid;
        events { worker_connections 1024; }
        http {
            access_log off;
            keepalive_requests 1000000000;
            keepalive_timeout 1h;
            open_file_cache max=16;
            sendfile $${if (workload.largeBuffer == null || workload.isHttp2) "off" else "on"};
            client_body_temp_path body;
            proxy_temp_path proxy;
            fastcgi_temp_path fastcgi;
            uwsgi_temp_path uwsgi;
            scgi_temp_path scgi;
            server {
                listen $$LOOPBACK:$$statusPort;
                location / { stub_status; }
            }
            server {
                $${listener()}
                root root;
                $${if (workload.cacheUse == null) "" else "expires 1d;"}
                if ($server_protocol != "$${workload.protocol.version}") { return 505; }

                # Only a mirror makes nginx read a request's body before it answers with a file.
                location = /upload {
                    if ($content_length != "$${workload.uploadSize}") { return 400; }
                    mirror /nowhere;
                    alias root/body;
                    error_page 405 =200 /body;
                }
                location = /nowhere { return 204; }
            }
        }
    """

    private fun listener() = if (workload.protocol == Protocol.PLAIN) {
        "listen $LOOPBACK:$port;"
    } else {
        """
        listen $LOOPBACK:$port ssl ${if (workload.isHttp2) "http2" else ""};
        ssl_certificate server.pem;
        ssl_certificate_key server.pem;
        ssl_protocols TLSv1.3;
        ssl_conf_command Ciphersuites $CIPHER_SUITE;
        """
    }
}

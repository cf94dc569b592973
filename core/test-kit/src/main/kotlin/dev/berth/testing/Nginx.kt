package dev.berth.testing

import java.nio.file.Files
import java.nio.file.Path

/**
 * The machine's nginx, serving [root] on a plain and a TLS port of 127.0.0.1. For tests named `*InteropSpec` or
 * `*InteropTest`.
 *
 * [server] is added to the server block, which already has `listen`, `root` and the certificate; [http] is added to
 * the http block. In both, `{port}`, `{tlsPort}`, `{root}`, `{certificate}` and `{key}` are filled in.
 */
class Nginx @JvmOverloads constructor(
    private val server: String = "",
    private val http: String = "",
    private val identity: Identity = TestCa.DEFAULT.localhost,
    /** Whether the TLS port offers HTTP/2, and the plain port speaks nothing else. */
    private val http2: Boolean = false,
) : AutoCloseable {
    private val ports = freePorts(2)
    val port: Int = ports[0]
    val tlsPort: Int = ports[1]

    private val process = ServerProcess(port) { folder ->
        val root = Files.createDirectory(folder.resolve("root"))
        val file = Files.writeString(folder.resolve("nginx.conf"), configuration(root))
        listOf("nginx", "-p", "$folder", "-c", "$file", "-e", "stderr")
    }

    /** The folder that is served, empty at first. */
    val root: Path = process.folder.resolve("root")

    /** A line a request: connection number, request number on it, status, TLS protocol or `-`, request line. */
    val accessLog: List<String> get() = Files.readAllLines(process.folder.resolve("access.log"))

    val errorLog: String get() = process.output

    @JvmOverloads
    fun url(path: String = "/"): String = "http://127.0.0.1:$port$path"

    @JvmOverloads
    fun tlsUrl(path: String = "/", host: String = "127.0.0.1"): String = "https://$host:$tlsPort$path"

    /** Blocks until [accessLog] has at least [count] lines, since nginx logs a request only after answering it. */
    fun awaitAccessLog(count: Int): List<String> {
        check(pollUntil { accessLog.size >= count }) { "Waited in vain for $count lines in $accessLog" }
        return accessLog
    }

    override fun close(): Unit = process.close()

    private fun configuration(root: Path): String = $$"""
        daemon off;
        pid nginx.pid;
        # Started by root, the workers would otherwise run as nobody and be shut out of the folder.
        user $${System.getProperty("user.name")} $${groupOf(root)};
        events { worker_connections 1024; }
        http {
            log_format kit '$connection $connection_requests $status $ssl_protocol $request';
            access_log access.log kit;
            client_body_temp_path body;
            proxy_temp_path proxy;
            fastcgi_temp_path fastcgi;
            uwsgi_temp_path uwsgi;
            scgi_temp_path scgi;
            ssl_protocols TLSv1.2 TLSv1.3;
            ssl_certificate {certificate};
            ssl_certificate_key {key};
            server {
                listen 127.0.0.1:{port} {http2};
                listen 127.0.0.1:{tlsPort} ssl {http2};
                root {root};
                $$server
            }
            $$http
        }
    """
        .replace("{http2}", if (http2) "http2" else "")
        .replace("{port}", "$port")
        .replace("{tlsPort}", "$tlsPort")
        .replace("{root}", "$root")
        .replace("{certificate}", "${identity.certificateFile}")
        .replace("{key}", "${identity.keyFile}")

    private fun groupOf(path: Path): Any = Files.getAttribute(path, "posix:group")
}

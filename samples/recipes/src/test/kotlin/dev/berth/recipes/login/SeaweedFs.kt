package dev.berth.recipes.login

import dev.berth.testing.ServerProcess
import dev.berth.testing.freePorts
import java.io.File
import java.nio.file.Files

/** SeaweedFS as an S3 server with one key. All its parts listen on 127.0.0.1, and it reports to no one. */
class SeaweedFs(keyId: String, secret: String) : AutoCloseable {
    private val parts = listOf("master", "volume", "filer", "s3")
    private val ports = parts.flatMap { listOf("$it.port", "$it.port.grpc") }.zip(freePorts(2 * parts.size)).toMap()

    private val process = ServerProcess(ports.getValue("s3.port")) { folder ->
        val key = """{"accessKey": "$keyId", "secretKey": "$secret"}"""
        val identities = """{"identities": [{"name": "test", "credentials": [$key], "actions": ["Admin"]}]}"""
        Files.writeString(folder.resolve("s3.json"), identities)
        val options = OPTIONS + ports.map { (option, port) -> "-$option=$port" }
        // Its orderly stop is slow. Below a shell it is killed as soon as that has ended.
        listOf("sh", "-c", "weed server ${options.joinToString(" ")} & wait $!")
    }

    val endpoint: String = "http://127.0.0.1:${process.port}"

    override fun close() {
        process.close()
        // No option moves these into its folder.
        for (part in parts) File("/tmp/seaweedfs-$part-grpc-${ports["$part.port.grpc"]}.sock").delete()
    }

    companion object {
        val isInstalled: Boolean = System.getenv("PATH").split(File.pathSeparator).any { File(it, "weed").canExecute() }

        private val OPTIONS = listOf(
            "-dir=.",
            "-ip=127.0.0.1",
            "-ip.bind=127.0.0.1",
            "-metricsPort=0",
            "-master.telemetry=false",
            "-master.peers=none",
            "-master.volumeSizeLimitMB=16",
            "-volume.max=32",
            "-volume.minFreeSpace=0",
            "-volume.preStopSeconds=0",
            "-filer.localSocket=filer.sock",
            "-s3",
            "-s3.config=s3.json",
            "-s3.iam=false",
            "-s3.port.iceberg=0",
            "-s3.localSocket=s3.sock",
        )
    }
}

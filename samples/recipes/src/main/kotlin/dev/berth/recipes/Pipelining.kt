package dev.berth.recipes

import dev.berth.HttpClient

fun pipelined(client: HttpClient): HttpClient = client.derive { pipelineDepth = 8 }

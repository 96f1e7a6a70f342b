"""Calls gopi's services with grpcio, and prints what they say as JSON. Use: grpc-peer.py ADDRESS CERTIFICATE TOKEN"""
import json
import sys

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory

address, certificate, token_file = sys.argv[1:]
channel = grpc.secure_channel(address, grpc.ssl_channel_credentials(open(certificate, 'rb').read()))
options = {'timeout': 30, 'metadata': [('authorization', 'Bearer ' + open(token_file).read().strip())]}


def field(number, data):
    return bytes([number << 3 | 2, len(data)]) + data


def fields(data, number):
    """The length-delimited fields of that number. Reflection's own messages have no other kind."""
    position = 0
    while position < len(data):
        tag, length, shift = data[position], 0, 0
        while True:
            position += 1
            length |= (data[position] & 127) << shift
            shift += 7
            if data[position] < 128:
                break
        position += 1 + length
        if tag >> 3 == number:
            yield data[position - length:position]


def reflect(question, answer_field, version='v1'):
    ask = channel.stream_stream(f'/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo')
    return list(fields(next(fields(next(ask(iter([question]), **options)), answer_field)), 1))


# Every type comes from the server, and the pool refuses a descriptor that protoc would not have made.
services = [next(fields(each, 1)).decode() for each in reflect(field(7, b''), 6, 'v1alpha')]
pool = descriptor_pool.DescriptorPool()
for service in services:
    for data in reversed(reflect(field(4, service.encode()), 4)):
        pool.Add(descriptor_pb2.FileDescriptorProto.FromString(data))
factory = message_factory.MessageFactory(pool)


def call(name, requests, kind='unary_unary'):
    method = pool.FindMethodByName(name)
    request_type, reply_type = factory.GetPrototype(method.input_type), factory.GetPrototype(method.output_type)
    path = f'/{method.containing_service.full_name}/{method.name}'
    stub = getattr(channel, kind)(path, request_type.SerializeToString, reply_type.FromString)
    messages = (json_format.ParseDict(each, request_type()) for each in requests)
    replies = stub(next(messages) if kind.startswith('unary') else messages, **options)
    as_data = lambda reply: json_format.MessageToDict(reply, preserving_proto_field_name=True)
    return as_data(replies) if kind.endswith('unary') else map(as_data, replies)


def raw(path, request=b'', **changes):
    try:
        return channel.unary_unary(path)(request, **{**options, **changes}).hex()
    except grpc.RpcError as error:
        return error.code().name


print(json.dumps({
    'services': services,
    'health': call('grpc.health.v1.Health.Check', [{}]),
    'version': call('gopi.Version.Version', [{}]),
    'devices': call('gopi.Input.Devices', [{}]),
    'key': next(filter(None, call('gopi.Input.ListenForInputEvents', [{}], 'unary_stream'))),
    'echo': call('acme.kitchen.Kettle.Echo', [{'label': '', 'last_readings': {'a': {'celsius': 1.5}}, 'never': True}]),
    'doubled': list(call('acme.kitchen.Kettle.Double', [{'celsius': 1}, {'celsius': 2}], 'stream_stream')),
    'register': raw('/gopi.Discovery/Register', field(1, b'A') + field(2, b'_x._tcp') + b'\x20\x50' + field(6, b'k')),
    'enumerate': raw('/gopi.Discovery/Enumerate', b'\x08\x02'),
    'hello': raw('/gopi.Greeter/SayHello', field(1, b'Pi')),
    'pings': [raw(f'/gopi.{name}/Ping') for name in ['Greeter', 'Version', 'Input', 'Discovery']],
    'malformed': raw('/gopi.Greeter/SayHello', b'\x0a\xff'),
    'stranger': raw('/gopi.Greeter/Ping', metadata=[('authorization', 'Bearer ' + 'f' * 64)]),
}))

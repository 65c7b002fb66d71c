/* CUDA-GL interop, and stirring on the device. A registration belongs to the device's primary
 * context and not to an instance, so it outlasts any number of them. */
#include "backend/drawing.h"
#include "cuda/driver.h"

#include "draw.h"

/* The toolkit's header includes OpenGL's, which the library must build without. */
#if __has_include(<GL/gl.h>)
#include <GL/gl.h>
#include <cuda_gl_interop.h>
#else
enum cudaGLDeviceList { cudaGLDeviceListAll = 1 };
cudaError_t cudaGLGetDevices(unsigned *count, int *devices, unsigned room, enum cudaGLDeviceList);
cudaError_t cudaGraphicsGLRegisterBuffer(cudaGraphicsResource_t *, unsigned name, unsigned flags);
#endif

enum { MAX_GL_DEVICES = 16 };

static volery_status gl_register(volery_gl_buffer *buffer, unsigned name, volery_error *error) {
    int devices[MAX_GL_DEVICES];
    unsigned count = 0;
    TRY_CUDA(cudaSetDevice(buffer->device));
    TRY_CUDA(cudaGLGetDevices(&count, devices, MAX_GL_DEVICES, cudaGLDeviceListAll));
    bool same_device = false;
    for (unsigned k = 0; k < count && k < MAX_GL_DEVICES; k++)
        same_device |= devices[k] == buffer->device;
    if (!same_device)
        return MACHINE_FAILED(error, "OpenGL runs on another GPU than CUDA device %d",
                              buffer->device);
    cudaGraphicsResource_t resource = NULL;
    TRY_CUDA(cudaGraphicsGLRegisterBuffer(&resource, name, cudaGraphicsRegisterFlagsWriteDiscard));
    buffer->resource = resource;
    return VOLERY_OK;
}

static void gl_unregister(volery_gl_buffer *buffer) {
    device_forget(cudaSetDevice(buffer->device));
    device_forget(cudaGraphicsUnregisterResource(buffer->resource));
}

/* The address may differ from one mapping to the next. */
static volery_status fill(Residence cuda, cudaGraphicsResource_t resource, size_t bytes,
                          volery_error *error) {
    void *memory = NULL;
    size_t room = 0;
    TRY_CUDA(cudaGraphicsResourceGetMappedPointer(&memory, &room, resource));
    if (room < bytes)
        return BAD_INPUT(error, "the buffer has %zu bytes, and the agents need %zu", room, bytes);
    const Pack pack = pack_lay_out(memory, cuda.flock->dimensions, cuda.flock->count);
    TRY_CUDA(launch_pack(cuda.flock, &pack, cuda.stream));
    return VOLERY_OK;
}

/* Mapping puts the stream after earlier GL calls, and unmapping puts later GL calls after the
 * stream, so the host waits for neither. */
static volery_status gl_pack(void *instance, volery_gl_buffer *buffer, size_t bytes,
                             volery_error *error) {
    const Residence cuda = cuda_residence(instance);
    cudaGraphicsResource_t resource = buffer->resource;
    TRY_CUDA(cudaSetDevice(cuda.device));
    TRY_CUDA(cudaGraphicsMapResources(1, &resource, cuda.stream));
    const volery_status status = fill(cuda, resource, bytes, error);
    if (status == VOLERY_OK)
        TRY_CUDA(cudaGraphicsUnmapResources(1, &resource, cuda.stream));
    else
        device_forget(cudaGraphicsUnmapResources(1, &resource, cuda.stream));
    return status;
}

static volery_status stir(void *instance, const Stir *how, volery_error *error) {
    const Residence cuda = cuda_residence(instance);
    TRY_CUDA(cudaSetDevice(cuda.device));
    TRY_CUDA(launch_stir(cuda.flock, how, cuda.stream));
    TRY_CUDA(cudaStreamSynchronize(cuda.stream));
    return VOLERY_OK;
}

const Drawing cuda_drawing = {NULL, stir, gl_register, gl_unregister, gl_pack};
